"""Where a run is stored."""

import itertools
import re
from pathlib import Path

from hil.errors import InputError
from hil.files import refuse_existing
from hil.storage.journal import journal_path

_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def free_name(folder: Path, label: str) -> Path:
    """A new run file in `folder`, named after any text at all."""
    stem = re.sub(r"[^\w-]+", "-", label)[:48].strip("-") or "run"
    if _WINDOWS_DEVICES.fullmatch(stem):
        stem += "-run"
    paths = (folder / f"{stem}{f'.{n}' * (n > 1)}.h5" for n in itertools.count(1))
    return next(path for path in paths if not _is_taken(path))


def _is_taken(path: Path) -> bool:
    return any(map(Path.exists, (path, journal_path(path), path.with_suffix(".html"))))


def refuse_taken(path: Path, *, force: bool) -> None:
    if path.suffix.lower() not in (".h5", ".hdf5", ".hdf"):
        raise InputError(f"{path}: a run is an HDF5 file. End its name in .h5.")
    if journal_path(path).exists() and not force:
        raise InputError(
            f"{path} has an unfinished run. Go on with 'hil resume {path}', choose another name, "
            "or discard it with --force."
        )
    refuse_existing(path, force=force)
