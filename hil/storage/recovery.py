"""Finding a run in whichever of its two files is the later: the HDF5 file or the journal."""

from contextlib import suppress
from pathlib import Path

from hil.errors import InputError
from hil.record import Run
from hil.storage.journal import SUFFIX, journal_path, read_journal
from hil.storage.reading import read_run


def run_path(reference: str | Path) -> Path:
    """The run's own name, also when the user names its journal."""
    return Path(str(reference).removesuffix(SUFFIX)).expanduser()


def stored_run(path: Path) -> Run:
    """The run as stored. One that comes from the journal has readings, but no results."""
    if not journal_path(path).is_file():
        return read_run(path)
    journalled = read_journal(path)
    with suppress(InputError):
        run = read_run(path)
        if run.status == "complete" and run.started == journalled.started:
            return run
    return journalled
