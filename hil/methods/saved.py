"""Saved calibrations on disk. They are run files, so any finished run is one."""

from pathlib import Path

from hil.errors import InputError
from hil.inputs.vector import CalibrationChoice
from procedures.calibration.validity import Saved


def load_saved(choice: CalibrationChoice, base: Path) -> Saved | None:
    """The calibration that a plan names by its file, relative to `base`; None for a method."""
    if choice.file is None:
        return None
    from hil.sources import read_source

    path = base / choice.file.expanduser()
    if not path.is_file():
        raise InputError(
            f"{path}: no such saved calibration. Name the .h5 file of an earlier run, or a method."
        )
    calibration = read_source(path).measurement.calibration
    summary = calibration.summary if calibration else {}
    needs_no_standards = summary.get("method") in ("instrument", "none")
    if calibration is None or not (needs_no_standards or "created" in summary):
        raise InputError(
            f"{path} holds no finished calibration. Name the .h5 file of a run that made one."
        )
    return Saved(calibration, str(path), choice.max_age)
