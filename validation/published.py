"""Published figures beside computed ones, and the papers' errata."""

from collections import defaultdict

from models import ripple
from models.guide import circular
from validation.markdown import table
from validation.published_tables import TABLES
from validation.published_values import GROUPS, Comparison

_INTRODUCTION = """
## The models against the papers

The sources are Predmore, VLA Electronics Memo 120 and its addendum; Ogai, VLA Electronics Memo 154;
the VLA note "Allowable Losses for Waveguide and Couplers"; and Harkless, "A Network for Combining
Radio Systems at 4, 6 and 11 kmc". Their tables are in `data/published`. "Allowed" is the difference
that a paper's rounding or method explains. A figure marked * is set aside, for the reason given
under the errata. The tests hold every other figure to its allowance.
"""
_TABLE_NOTES = """
Memo 120 rounds each loss of its arms to a whole dB and adds the rounded cells. It does not state
the 0.5 dB that each coupler costs, nor how it found the return losses; both are inferred. The
addendum's guide losses need a lead-in of 0.5 km and a fixed 1.05 dB, which are fitted. Its coupling
and coupler-loss columns are inputs to the bundled trunks, so only guide loss and total test the
model.
"""


def section() -> str:
    figures = [(group, each) for group, listed in GROUPS.items() for each in listed()]
    columns: dict[tuple[str, str], list[Comparison]] = defaultdict(list)
    for name, cells in TABLES.items():
        for column, cell in cells():
            columns[name, column].append(cell)
    return "\n\n".join(
        [
            _INTRODUCTION.strip(),
            "### Single figures",
            table(
                ("Topic", "Figure", "Published", "Computed", "Allowed"),
                [(group, each.what, *_pair(each), f"{each.allowed:g}") for group, each in figures],
            ),
            "### Tables",
            table(
                ("Table", "Column", "Cells", "Agree", "Worst row", "Published", "Computed"),
                [(*key, *_column(cells)) for key, cells in columns.items()],
            ),
            _TABLE_NOTES.strip(),
            "### Errata",
            table(("Where", "Printed", "Computed", "Cause"), _errata(figures, columns)),
        ]
    )


def _pair(each: Comparison) -> tuple[str, str]:
    return f"{each.published:g}{' *' * bool(each.set_aside)}", f"{float(each.computed):.4g}"


def _column(cells: list[Comparison]) -> tuple[object, ...]:
    kept = [cell for cell in cells if not cell.set_aside]
    # Rounded, so that the last bits of a float do not choose between equal rows.
    worst = max(kept or cells, key=lambda cell: round(cell.difference, 9))
    return len(cells), sum(cell.agrees for cell in cells), worst.what, *_pair(worst)


def _errata(
    figures: list[tuple[str, Comparison]], columns: dict[tuple[str, str], list[Comparison]]
) -> list[tuple[str, ...]]:
    placed = [(each.what, each) for _, each in figures]
    placed += [
        (f"{name}: {column}, row {cell.what}", cell)
        for (name, column), cells in columns.items()
        for cell in cells
    ]
    period = 2 * float(ripple.reflection_period(circular(0.02), 30e9, 1.0)) / 1e6
    return [
        (
            "Memo 154, Table 7-1: period × 2l in 20 mm at 30 GHz, MHz·m",
            "376.0",
            f"{period:.1f}",
            "The whole table is the phase velocity, where equation 7-3 needs the group velocity. "
            f"Using it puts a fault {376.0 / period - 1:.0%} too far away.",
        ),
        ("Memo 154, equation 4-2", "≤ 44 dB", "≤ −44 dB", "The sign is missing."),
        (
            "Harkless, appendix: the two values of β",
            "at 3900 MHz",
            "at 3950 MHz",
            "The values are those at 3950 MHz.",
        ),
        *(
            (where, f"{each.published:g}", f"{float(each.computed):.4g}", each.set_aside)
            for where, each in placed
            if each.set_aside
        ),
        (
            "Addendum, Table IV; Harkless, Table I",
            "",
            "",
            "In the scanned text, stations 1 to 5 of the first run together and have been parted "
            "again. Several rows of the second are damaged, and are left out.",
        ),
    ]
