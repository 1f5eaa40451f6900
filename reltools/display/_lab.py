"""The object that a lab function returns."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from .._base._spelling import for_stdout
from ..channel import Channel
from ..source import Source
from . import _page, _text
from ._controls import Control
from ._recipe import Recipe
from ._scene import Draw, Scene
from ._widget import MISSING, Board

#: The book's build sets this variable. Drawing every frame takes seconds, which a notebook spares.
PRECOMPUTE = "RELTOOLS_PRECOMPUTE"


class Lab:
    """A figure with controls. Get one from `reltools.display.labs`, and end a cell with it.

    In Jupyter its sliders redraw it through the kernel, and in the book through the page's own
    Python. In `save` and `to_html` they step through frames that were computed beforehand.
    `problem` is the channel or source that it draws, if the book's reader may replace it.
    """

    def __init__(
        self,
        controls: Sequence[Control],
        views: Sequence[Draw],
        *,
        caption: str,
        presets: Mapping[str, Mapping[str, Any]] | None = None,
        problem: Channel | Source | None = None,
    ) -> None:
        self._scene = Scene(controls, views, caption, presets or {})
        self._values = {control.name: control.value for control in controls}
        self._problem = problem
        self._recipe: Recipe | None = None
        self._board: Board | None = None
        # IPython prints an error in a display method and carries on, so meet any error here.
        self.frame()

    @property
    def values(self) -> dict[str, Any]:
        """The name and the current value of each control."""
        return dict(self._values)

    def set(self, **values: Any) -> Self:
        """Move controls by name, as in ``lab.set(lam=0.3, step=4)``, and redraw."""
        moved = self._values | self._scene.checked(values)
        frame = self._scene.frame(moved)
        self._values = moved
        if self._board is not None:
            self._board.show(moved, frame)
        return self

    def frame(self) -> str:
        """The panels at the current values, as HTML with inline SVG."""
        return self._scene.frame(self._values)

    def to_html(self) -> str:
        """The lab with working sliders, as HTML that needs no kernel and no network.

        It is all ASCII, so a file of any encoding can hold it.
        """
        markup = '<meta charset="utf-8">' + _page.stored(self._scene, self._values)
        return markup.encode("ascii", "xmlcharrefreplace").decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the lab as a web page with working sliders, which needs no kernel and no network.

        The name must end in .html or .htm. A file of that name is replaced.
        """
        if not isinstance(path, str | os.PathLike):
            raise ValueError(f"path is a {type(path).__name__}. Pass a name, such as 'lab.html'.")
        # Drawing every frame takes seconds, so a bad name is refused first.
        target = Path(path).expanduser()
        if target.is_dir():
            raise ValueError(f"path is the folder {target}. Name a file, such as 'lab.html'.")
        if target.suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"path is {target}, but a lab is a web page. End its name in .html.")
        if not target.parent.is_dir():
            raise ValueError(f"path is {target}, but there is no folder {target.parent}. Make it.")
        page = _page.document(target.stem, _page.stored(self._scene, self._values))
        target.write_bytes(page.encode("utf-8", "xmlcharrefreplace"))

    @property
    def widget(self) -> Any:
        """The lab as an ipywidgets box."""
        return self._widgets().root

    def _widgets(self) -> Board:
        if self._board is None:
            self._board = Board(self._scene, self._values, self.set)
        return self._board

    def __repr__(self) -> str:
        setting = ", ".join(f"{name}={value!r}" for name, value in self._values.items())
        return for_stdout(f"<Lab at {setting}: {_text.as_plain(self._scene.caption)}>")

    def _as_data(self) -> dict[str, Any] | None:
        """What the page's Python needs to make this lab again, if `labs` made it."""
        if self._recipe is None:
            return None
        moved = {
            name: control.position(self._values[name])
            for name, control in self._scene.controls.items()
            if self._values[name] != control.value
        }
        return self._recipe.as_data(self._problem) | {"moved": moved}

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        try:
            bundle, note = self._widgets().bundle(), "Run this cell to move the controls."
        except ImportError:
            bundle, note = {}, MISSING
        if os.environ.get(PRECOMPUTE) == "1":
            page = _page.stored(self._scene, self._values, self._as_data())
        else:
            page = _page.still(self._scene, self._values, note)
        return {**bundle, "text/plain": repr(self), "text/html": page}
