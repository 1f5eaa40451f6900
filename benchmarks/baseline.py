"""The earlier version of the library that each row is timed beside."""

import io
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "ac8f946"
ROOT = Path(__file__).resolve().parents[1]


class Missing(Exception):
    """The baseline cannot be read from git."""


@contextmanager
def extracted(commit: str = COMMIT, repository: Path = ROOT) -> Iterator[Path]:
    """A temporary folder that holds the commit's `reltools`."""
    command = ["git", "-C", str(repository), "archive", "--format=zip", commit, "reltools"]
    need = f"The benchmark compares with commit {commit}"
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except FileNotFoundError:
        raise Missing(f"{need}, and needs git to read it. Install git.") from None
    except subprocess.CalledProcessError as error:
        raise Missing(
            f"{need}, which git cannot read ({error.stderr.decode(errors='replace').strip()}). "
            "Run it in a full clone; `git fetch --unshallow` completes a shallow one."
        ) from None
    with tempfile.TemporaryDirectory(prefix="reltools-baseline-") as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        yield Path(folder)
