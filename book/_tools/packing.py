"""Turn the pinned files and the library into what a page loads: small, and quick to start."""

import hashlib
import lzma
import re
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path

import playwright
from sphinx.util import logging

from . import runtime
from .execution import ROOT

_SCRIPT = Path(__file__).with_name("precompile.mjs")
# Over half of the wheel, and never imported.
_UNUSED = re.compile(r"/tests/|/f2py/|/include/|\.dist-info/|\.(pyi|pxd|a)$|/$")
logger = logging.getLogger(__name__)


def pack(cached: list[Path], target: Path) -> None:
    """Fill a new folder. The last result is kept beside the cached files, and used if it fits."""
    library = {
        path.relative_to(ROOT).as_posix(): path.read_bytes()
        for path in sorted((ROOT / "reltools").rglob("*"))
        if path.suffix in (".py", ".js", ".css") and "course" not in path.relative_to(ROOT).parts
    }
    inputs = [runtime.PINS, library, _SCRIPT.read_bytes(), Path(__file__).read_bytes()]
    kept = cached[0].with_name(f"packed-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}")
    if kept.exists():
        shutil.copytree(kept, target)
        return
    target.mkdir()
    for path in cached:
        if path.suffix == ".whl":
            with zipfile.ZipFile(path) as wheel:
                names = [name for name in wheel.namelist() if not _UNUSED.search(name)]
                _write(target / "numpy.zip", ((name, wheel.read(name)) for name in names))
        else:
            shutil.copy(path, target)
    _write(target / "reltools.zip", library.items())
    with tempfile.TemporaryDirectory(dir=kept.parent) as temporary:
        compiled = Path(shutil.copytree(target, Path(temporary, "runtime")))
        if has_bytecode := _precompile(compiled):
            shutil.copytree(compiled, target, dirs_exist_ok=True)
        # NumPy would shrink by 1.4 MB in the same way, but each start would take 0.2 s longer.
        _compress(target / "reltools.zip")
        if has_bytecode:
            for old in kept.parent.glob("packed-*"):
                shutil.rmtree(old, ignore_errors=True)
            Path(shutil.copytree(target, Path(temporary, "packed"))).rename(kept)


def _write(
    path: Path, members: Iterable[tuple[str, bytes]], method: int = zipfile.ZIP_DEFLATED
) -> None:
    """With no dates in it, an archive changes only when its content does."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members:
            archive.writestr(zipfile.ZipInfo(name), content, method, 9)


def _compress(path: Path) -> None:
    """Replace NAME.zip with NAME.zip.xz, in which each member can draw on all the earlier ones."""
    with zipfile.ZipFile(path) as archive:
        members = [(name, archive.read(name)) for name in archive.namelist()]
    _write(path, members, zipfile.ZIP_STORED)  # xz gains nothing on what is deflated already
    path.with_suffix(".zip.xz").write_bytes(lzma.compress(path.read_bytes()))
    path.unlink()


def _precompile(folder: Path) -> bool:
    """Compiling would otherwise take half of the time that a page needs to start Python."""
    # Playwright brings a recent Node.js of its own.
    node = shutil.which("node", path=Path(playwright.__file__).with_name("driver")) or "node"
    try:
        command = [node, str(_SCRIPT), str(folder), runtime.PINS.abi]
        subprocess.run(command, check=True, capture_output=True, text=True, timeout=300)
    except (OSError, subprocess.SubprocessError) as error:
        reason = getattr(error, "stderr", None) or error
        logger.info(f"The pages will start Python slowly, with no bytecode: {str(reason)[-500:]}")
        return False
    return True
