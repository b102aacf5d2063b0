"""`hil lot`."""

from pathlib import Path
from typing import Annotated

import typer

from hil.cli.output import ForceFlag, JsonFlag, console, note, print_json, warn


def lot(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of runs.")],
    table: Annotated[
        Path | None, typer.Option("--csv", metavar="F.csv", help="Write a line per part.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw trends and overlays (.png, .svg, .pdf)."),
    ] = None,
    page: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="F.html", help="Write a lot report.")
    ] = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Give the yield, failures by row, Cpk and trends of a folder of runs."""
    from hil.lots import outputs
    from hil.lots.lot import read_lot
    from hil.plots import style
    from hil.running.attendant import Attendant

    if table:
        outputs.check_csv_destination(table, force=force)
    if plot:
        style.check_destination(plot, force=force)
    if page:
        from hil.reporting.page import check_destination

        check_destination(page, force=force)
    attendant = Attendant()
    with attendant.working("Reading"):
        found = read_lot(folder, attendant.progress)
    if table:
        outputs.write_csv(found, table)
    if plot:
        from hil.plots.lot import figure

        style.save(figure(found), plot, force=force)
    if page:
        outputs.write_html(found, page)
    if as_json:
        print_json(found.to_dict())
    else:
        outputs.show_lot(found, console())
    for text in outputs.cautions(found):
        warn(text)
    for path in filter(None, (table, plot, page)):
        note(f"Wrote {path}")
