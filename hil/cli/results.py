"""How the commands that give a run end: table or JSON, JUnit, and the exit code."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hil.cli.output import console, note, print_json
from hil.errors import HilError, InputError, StorageError

if TYPE_CHECKING:
    from hil.record import Run

RunFile = Annotated[Path, typer.Argument(metavar="RUN.h5", help="A stored run.")]
PlanName = Annotated[str, typer.Argument(metavar="PLAN", help="A plan file, or a bundled name.")]
BenchOption = Annotated[
    str, typer.Option("--bench", metavar="BENCH", help="A bench file, or a bundled name.")
]
YesFlag = Annotated[bool, typer.Option("--yes", "-y", help="Answer every prompt.")]
OperatorOption = Annotated[str, typer.Option(metavar="NAME", help="Who measures, for the report.")]
SeedOption = Annotated[int | None, typer.Option(metavar="N", help="Seed of a simulated bench.")]
CalibrationOption = Annotated[
    Path | None, typer.Option(metavar="RUN.h5", help="Use the calibration of an earlier run.")
]
JunitOption = Annotated[
    Path | None, typer.Option(metavar="FILE.xml", help="Also write JUnit XML, a test per spec row.")
]


def present(run: "Run", *, as_json: bool) -> None:
    if as_json:
        print_json(run.to_dict())
        return
    from hil.reporting.terminal import show_run

    show_run(run, console())


def conclude(work: Callable[[], "Run"], *, as_json: bool, junit: Path | None = None) -> "Run":
    """Do `work` and show its run. A run that stops half way is given too, before the error."""
    from hil.reporting.junit import write_junit, write_junit_error

    if junit:
        _claim_junit(junit)
        write_junit_error("The run did not end.", junit)
    try:
        run = work()
    except (HilError, KeyboardInterrupt) as stop:
        partial = getattr(stop, "run", None)
        with suppress(StorageError):  # which must not hide why the run stopped
            if junit and partial:
                write_junit(partial, junit)
            elif junit and str(stop):
                write_junit_error(str(stop), junit)
        if partial and as_json:
            present(partial, as_json=True)
        if isinstance(stop, KeyboardInterrupt):
            note(str(stop) or "Interrupted. Nothing was stored.", "yellow")
        raise
    try:
        present(run, as_json=as_json)
    finally:  # CI wants its file even if nobody reads the table
        if junit:
            write_junit(run, junit)
    return run


def _claim_junit(path: Path) -> None:
    """CI rewrites its JUnit file at every run, but no other kind of file may be lost so."""
    from hil.reporting.junit import is_replaceable
    from hil.storage.opening import RUN_SUFFIXES

    if path.suffix.lower() in RUN_SUFFIXES:
        raise InputError(f"--junit: {path} is a run's name. End the JUnit file's name in .xml.")
    if not is_replaceable(path):
        raise InputError(f"--junit: {path} exists and is no JUnit file. Choose another name.")


def announce_stored(run: "Run") -> None:
    note(f"Stored in {run.file}")
