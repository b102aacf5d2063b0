"""Where a table of traces has its headings and its data, and what separates its cells."""

import re
from dataclasses import dataclass

from hil import units
from hil.errors import InputError
from hil.formats.columns import Column, read_heading
from hil.formats.rows import Rows, cells_of, content_rows
from hil.limits import MAX_COLUMNS
from hil.numerals import NUMBER, tidy

_DELIMITERS = ("\t", ";", "|", ",", None)
_COMMENT = ("!", "#", "%", "//", '"#', '"!')
_VALUE = re.compile(rf"[\"']?{NUMBER} ?([A-Za-z°]*)[\"']?")
_MAX_PREAMBLE_LINES = 5000


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    delimiter: str | None
    suffixes: dict[int, str]  # the unit that a column's cells carry
    heading: Rows
    data: Rows


def find_layout(text: str, source: str) -> Layout:
    """Titles, comments and an analyzer's settings above the headings are passed over."""
    rows = content_rows(text, source, blank=' \t,;|"\xa0')
    head = rows.texts[:_MAX_PREAMBLE_LINES]
    for start, line in enumerate(head):
        for delimiter in _DELIMITERS:
            if _is_data(line, delimiter) and (layout := _below_heading(rows, start, delimiter)):
                return layout
        if start >= 50 and all(
            any(_is_data(t, d) for d in _DELIMITERS) for t in head[start - 9 : start]
        ):
            break
    if any(_is_data(line, delimiter) for line in head for delimiter in _DELIMITERS):
        raise InputError(
            f"{source}: no heading names a frequency column, so the columns and their units are "
            "unknown. Put a line such as 'Frequency (GHz),S21 (dB)' just above the numbers, "
            "with the same separator as they have."
        )
    raise InputError(
        f"{source} holds no rows of numbers. It should be Touchstone, CITI, or a table with "
        "headings such as 'Frequency (GHz),S21 (dB)'; check that it is the right file."
    )


def _is_data(line: str, delimiter: str | None) -> bool:
    if line.lstrip().startswith(_COMMENT):
        return False
    cells = [tidy(cell[:100]) for cell in cells_of(line[:5000], delimiter)]
    filled = [cell for cell in cells if cell]
    numbers = sum(
        bool(_VALUE.fullmatch(cell)) or cell.lower() in ("nan", "-inf") for cell in filled
    )
    return len(cells) > 1 and numbers > 0 and 2 * numbers >= len(filled)


def _below_heading(rows: Rows, start: int, delimiter: str | None) -> Layout | None:
    """The layout, if the data begin at `start` and headings stand just above them."""
    first = cells_of(rows.texts[start], delimiter)
    if len(first) > MAX_COLUMNS:
        raise rows.fault(start, f"more than the limit of {MAX_COLUMNS:,} columns. Export fewer.")
    suffixes = {
        index: value[1]
        for index, cell in enumerate(first)
        if (value := _VALUE.fullmatch(tidy(cell[:100]))) and units.dimension_of(value[1])
    }
    below: list[str] = []
    for row in range(start - 1, max(start - 4, -1), -1):
        if _is_data(rows.texts[row], delimiter):
            break
        headings = _headings(rows.texts[row], delimiter)
        if (
            _are_units(headings)
            and row
            and not below
            and _names_frequency(rows, row - 1, delimiter)
        ):
            below = headings
            continue
        extras = dict(enumerate(below)) | suffixes
        columns = [
            read_heading(f"{heading} ({extras[index]})" if extras.get(index) else heading)
            for index, heading in enumerate(headings)
        ]
        if len(columns) > 1 and any(column.role == "frequency" for column in columns):
            _check_suffixes(headings, suffixes, rows, start)
            return Layout(
                columns, delimiter, suffixes, rows[row : row + 1], _data(rows, row, start)
            )
    return None


def _names_frequency(rows: Rows, row: int, delimiter: str | None) -> bool:
    headings = _headings(rows.texts[row], delimiter)
    return len(headings) > 1 and any(read_heading(h).role == "frequency" for h in headings)


def _are_units(headings: list[str]) -> bool:
    return all(units.dimension_of(h.strip("()[]")) or len(h.strip("()[]")) < 2 for h in headings)


def _check_suffixes(headings: list[str], suffixes: dict[int, str], rows: Rows, start: int) -> None:
    for index, heading in enumerate(headings):
        stated = read_heading(heading).unit
        if stated and suffixes.get(index, stated).lower() != stated.lower():
            raise rows.fault(start, f"the heading says {stated} but the cell does not. Mend one.")


def _headings(line: str, delimiter: str | None) -> list[str]:
    """Split a line, but not inside quotes or brackets, nor inside a name such as S2,1."""
    line = re.sub(r"^ *(?:[!#%]+|//) *", "", line)
    if delimiter is None:
        line = line.strip()
        cells = re.split(r"\s{2,}|\t", line)
        if len(cells) == 1:
            cells = re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^()\[\]]*[)\]])*', line)
    else:
        part = rf'"[^"]*"|\([^()]*\)|\[[^\[\]]*\]|(?<=[Ss]\d),(?=\d)|[^{delimiter}]'
        cells = re.findall(rf"((?:{part})*)[{delimiter}]", line[:500_000] + delimiter)
    cells = [cell.strip().removeprefix('"').removesuffix('"').strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _data(rows: Rows, heading: int, start: int) -> Rows:
    """The rows from `start` on, without comments, up to the END that answers a BEGIN."""
    kept = [i for i in range(start, len(rows)) if not rows.texts[i].lstrip().startswith(_COMMENT)]
    data = Rows(rows.source, [rows.texts[i] for i in kept], [rows.lines[i] for i in kept])
    ends = [
        index
        for index, text in enumerate(data.texts)
        if text[0] in 'Ee "' and text.strip(' \t,;|"').upper() == "END"
    ]
    if ends and ends[0] < len(data) - 1:
        raise data.fault(ends[0] + 1, "a second set of data begins here. Export one to a file.")
    if not ends and any(
        t.strip(' "').upper().startswith("BEGIN ") for t in rows.texts[:heading][-1:]
    ):
        raise data.fault(-1, "END is missing, so the file seems cut short. Save or copy it again.")
    return data[:-1] if ends else data
