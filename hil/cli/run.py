"""`hil run` and `hil resume`."""

from typing import Annotated

import typer

from hil.cli import results
from hil.cli.output import ForceFlag, JsonFlag


def run(
    plan: results.PlanName,
    bench: results.BenchOption,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="RUN.h5",
            help="The file, or a folder for it; by default a new file here.",
        ),
    ] = None,
    serial: Annotated[str, typer.Option(metavar="S", help="The part's serial number.")] = "",
    operator: results.OperatorOption = "",
    note: Annotated[str, typer.Option(metavar="TEXT", help="A remark to keep with the run.")] = "",
    calibration: results.CalibrationOption = None,
    part: Annotated[
        str | None,
        typer.Option("--part", metavar="PART", help="What a simulated bench has connected."),
    ] = None,
    seed: results.SeedOption = None,
    yes: results.YesFlag = False,
    junit: results.JunitOption = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Measure a part, fit it, judge it and store it."""
    from hil.running.attendant import Attendant
    from hil.running.launch import Order, start

    order = Order(plan, bench, output, serial, operator, note, seed, part, calibration, force)
    done = results.conclude(lambda: start(order, Attendant(yes=yes)), as_json=as_json, junit=junit)
    results.announce_stored(done)
    raise typer.Exit(done.exit_code)


def resume(
    file: results.RunFile,
    yes: results.YesFlag = False,
    junit: results.JunitOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Go on with an interrupted run."""
    from hil.running import launch
    from hil.running.attendant import Attendant

    attendant = Attendant(yes=yes)
    done = results.conclude(lambda: launch.resume(file, attendant), as_json=as_json, junit=junit)
    results.announce_stored(done)
    raise typer.Exit(done.exit_code)
