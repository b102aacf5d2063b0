"""A lot in the terminal, as CSV and as an HTML page."""

import csv
import math
from pathlib import Path
from typing import NamedTuple

from rich.console import Console
from rich.text import Text

from hil.files import replacing
from hil.formats.csv_text import safe_cell
from hil.lots.lot import Lot, RowStatistics
from hil.reporting import phrases
from hil.reporting.terminal import new_table, printable

_NAMED = 12  # parts named in the terminal


class Cells(NamedTuple):
    name: str
    limit: str
    parts: str
    failures: str
    undecided: str
    mean: str
    sigma: str
    cpk: str


HEADERS = ("Check", "Limit", "Parts", "Fail", "Undecided", "Mean", "σ", "Cpk")


def cells(row: RowStatistics) -> Cells:
    check = row.requirement.as_check()
    factor, _ = phrases.check_unit(check)
    return Cells(
        printable(check.name),
        phrases.limit_text(check),
        str(len(row.results)),
        str(row.failures),
        str(row.undecided),
        "" if row.mean is None else f"{row.mean * factor:.4g}",
        "" if row.sigma is None else f"{row.sigma * factor:.2g}",
        "" if row.cpk is None else f"{row.cpk:.2f}",
    )


def headline(lot: Lot) -> str:
    counts = ", ".join(f"{lot.verdicts[v]} {v}" for v in ("pass", "fail", "inconclusive"))
    retests = f" Retests: {lot.retests}; first-pass yield {100 * lot.first_pass_yield:.1f} %."
    return f"Parts: {len(lot.units)} ({counts}).{retests if lot.retests else ''}"


def cautions(lot: Lot) -> list[str]:
    return [*lot.unreadable.values(), *lot.skipped.values(), *lot.warnings]


def show_lot(lot: Lot, out: Console) -> None:
    if lot.simulated:
        out.print("SIMULATED DATA: not all of these parts are real.", style="magenta")
    out.print(
        Text.assemble((f"Yield {100 * lot.final_yield:.1f} %. ", "bold"), headline(lot)), "\n"
    )
    table = new_table(*HEADERS, right=HEADERS[2:])
    for row in lot.rows:
        table.add_row(*cells(row), style="red" if row.failures else "")
    out.print(table)
    for verdict, title in (("fail", "Failed"), ("inconclusive", "Inconclusive")):
        runs = [unit.latest for unit in lot.units if unit.latest.verdict == verdict]
        if runs:
            names = ", ".join(run.serial or run.file.name for run in runs[:_NAMED])
            more = f" and {len(runs) - _NAMED} more" if len(runs) > _NAMED else ""
            out.print(f"\n{title}: {printable(names)}{more}")


def write_csv(lot: Lot, path: Path) -> None:
    """A line per part, with the worst value, uncertainty, margin and verdict of each check."""
    requirements = [row.requirement for row in lot.rows]
    header = ["serial", "verdict", "started", "tests", "simulated", "file"]
    for requirement in requirements:
        unit = f" ({requirement.unit})" if requirement.unit else ""
        header += [f"{requirement.name}{what}{unit}" for what in ("", " U", " margin")]
        header.append(f"{requirement.name} verdict")
    # The byte-order mark makes spreadsheets read it as UTF-8.
    with (
        replacing(path) as partial,
        partial.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(map(safe_cell, header))
        for part in lot.units:
            run = part.latest
            results = {result.requirement: result for result in run.results}
            line: list[object] = [safe_cell(run.serial), run.verdict, run.started, len(part.runs)]
            line += [str(run.simulated).lower(), safe_cell(str(run.file.relative_to(lot.folder)))]
            for requirement in requirements:
                result = results.get(requirement)
                numbers = (
                    (result.worst, result.uncertainty, result.margin) if result else [math.nan] * 3
                )
                line += ["" if math.isnan(number) else number for number in numbers]
                line.append(result.verdict if result else "")
            writer.writerow(line)


def write_html(lot: Lot, path: Path) -> None:
    from hil.plots.lot import figures
    from hil.reporting.page import inline_svg, write_page

    write_page(
        "lot.html",
        path,
        lot=lot,
        name=lot.folder.resolve().name,
        headline=headline(lot),
        cautions=cautions(lot),
        headers=HEADERS,
        rows=[cells(row) for row in lot.rows],
        plots=[inline_svg(figure) for figure in figures(lot)],
    )
