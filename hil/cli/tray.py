"""`hil tray`."""

from pathlib import Path
from typing import Annotated

import typer

from hil.cli import results
from hil.cli.output import JsonFlag, note, print_json
from hil.errors import InputError


def tray(
    plan: results.PlanName,
    bench: results.BenchOption,
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the runs.")
    ],
    serial: Annotated[
        list[str] | None,
        typer.Option(metavar="S", help="A serial number; repeat it. By default each is asked for."),
    ] = None,
    serials: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serial numbers, one a line.")
    ] = None,
    reports: Annotated[bool, typer.Option("--reports", help="Write each part's report.")] = False,
    operator: results.OperatorOption = "",
    calibration: results.CalibrationOption = None,
    seed: results.SeedOption = None,
    yes: results.YesFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Calibrate once, then measure part after part by serial number."""
    from hil.record import VERDICT_CODES
    from hil.reporting.certificate import write_report
    from hil.running.attendant import Attendant
    from hil.running.launch import Order
    from hil.running.tray import asked_serials, listed_serials, measure_tray

    attendant = Attendant(yes=yes)
    listed = [*(serial or ()), *(listed_serials(serials) if serials else ())]
    order = Order(plan, bench, operator=operator, seed=seed, calibration=calibration)
    records = []
    for run in measure_tray(order, folder, listed or asked_serials(attendant), attendant):
        records.append(run.to_dict())
        if not as_json:
            results.present(run, as_json=False)
        results.announce_stored(run)
        if reports:
            note(f"Report in {write_report(run, None)}")
    if not records:
        raise InputError("No serial number was given. Type them, or use --serial or --serials.")
    if as_json:
        print_json({"runs": records})
    note(f"For the yield and the trends: hil lot {folder}", "dim")
    latest = {record["serial"]: record["verdict"] for record in records}.values()
    raise typer.Exit(next((VERDICT_CODES[v] for v in ("fail", "inconclusive") if v in latest), 0))
