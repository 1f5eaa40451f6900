"""Report a reader's failure as damage to the file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def blaming_the_file(kind: str) -> Iterator[None]:
    """Another library's reader fails on a damaged file in many ways, and warns of what we skip."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        reason = (str(error) or type(error).__name__).splitlines()[0][:100]
        raise ValueError(f"the {kind} file is damaged ({reason}). Save it again.") from error
