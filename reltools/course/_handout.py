"""A step of `nbgrader generate_assignment`. Only `configure` imports this module."""

from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader.preprocessors import NbGraderPreprocessor
from traitlets import Unicode

from .._base import _install_cell, _links


class StandAlone(NbGraderPreprocessor):
    """Make a hand-out work on a machine that has neither reltools nor the book.

    The new cell has no nbgrader metadata. So the gradebook does not know it, an assignment that
    has been graded can be generated again, and a student may change or delete it.
    """

    install_from = Unicode(help="Where the first cell gets reltools.").tag(config=True)
    book_url = Unicode(help="Where the book is published.").tag(config=True)

    def preprocess(
        self, nb: NotebookNode, resources: dict[str, Any]
    ) -> tuple[NotebookNode, dict[str, Any]]:
        site, folder = _links.checked(self.book_url), Path(resources["metadata"]["path"])
        # nbgrader hands out the instructor's other files too.
        beside = {path.relative_to(folder).as_posix() for path in folder.rglob("*")}
        for cell in nb.cells:
            if cell.cell_type == "markdown":
                cell.source = _links.alone(cell.source, site, beside=beside)
        _install_cell.put_first(nb, self.install_from)
        return nb, resources
