"""A spec table's headings and cells, under whatever title, separator and column names."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import pairwise

from hil import units
from hil.errors import InputError, suggest
from hil.formats.text import quoted
from hil.limits import MAX_SPEC_COLUMNS, MAX_SPEC_ROWS
from hil.numerals import tidy
from procedures.quantities import QUANTITIES, find_quantity

Line = tuple[int, list[str]]  # its number, and its cells

# Each column's other headings, without blanks and punctuation. `freq` stands for `frequency` too.
COLUMNS = {
    "quantity": "parameter parameters measurement characteristic test property",
    "from": "start fstart fmin f1 flow startfreq freqstart minfreq freqmin fromfreq freqfrom "
    "lowfreq freqlow",
    "to": "stop end fstop fmax f2 fhigh stopfreq freqstop maxfreq freqmax tofreq freqto "
    "highfreq freqhigh",
    "band": "freq freqrange freqband",
    "min": "minimum lower lowerlimit low lowlimit minlimit limitmin lsl",
    "max": "maximum upper upperlimit high highlimit maxlimit limitmax usl",
    "limit": "limits spec specification specifications requirement value",
    "nominal": "nom",
    "tolerance": "tol",
    "unit": "units",
    "window": "",
    "name": "label",
    "path": "port",
    "note": "notes comment comments remark remarks description",
    "channels": "channel",
    "at_least": "",
    "": "typ typical no id item ref reference result results measured verdict passfail",  # not read
}
_BY_HEADING = {
    word: column
    for column, others in COLUMNS.items()
    for word in (column.replace("_", ""), *others.split())
}
_LIMITS = {"min", "max", "limit", "nominal"}
_DELIMITERS = ",;\t|"
_MAX_TITLE_LINES = 100
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\0-\x1f\x7f-\x9f]")  # a terminal would obey these
_EMPTY = re.compile(r"[-:]*|n/?a|none", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    index: int
    unit: str = ""


@dataclass(frozen=True)
class Row:
    """One line below the headings. `cells` holds only those that are filled."""

    place: str
    line: int
    cells: Mapping[str, str]
    headings: Mapping[str, Heading]

    def unit(self, column: str) -> str:
        return self.headings[column].unit

    @contextmanager
    def at(self, *columns: str) -> Iterator[None]:
        """Name the cell in an InputError: the first of `columns` that is filled."""
        try:
            yield
        except InputError as error:
            column = next((c for c in columns if c in self.cells), None)
            cell = (
                f", cell {_letters(self.headings[column].index)}{self.line} ({column})"
                if column
                else ""
            )
            raise InputError(f"{self.place}{cell}: {error}") from None


def has_headings(text: str) -> bool:
    return _find_headings(text) is not None


def read_rows(text: str, source: str) -> list[Row]:
    if not text.strip():
        raise InputError(f"{source} is empty. Begin it with: quantity,from,to,min,max,window")
    found = _find_headings(text)
    if found is None:
        raise InputError(
            f"{source} has no line of headings with 'quantity' and one of 'min', 'max' or 'limit'. "
            "Begin the table with: quantity,from,to,min,max,window"
        )
    delimiter, start = found
    word = "row" if source.lower().endswith((".xlsx", ".xlsm")) else "line"
    lines = _all_lines(text, delimiter, source)
    for number, cells in lines[:start]:
        if _is_requirement(cells):
            raise InputError(f"{source}, {word} {number}: this row is above the headings. Move it.")
    number, titles = lines[start]
    body = [line for line in lines[start + 1 :] if not _is_aside(line[1], titles)]
    headings = _headings(titles, body, f"{source}, {word} {number}")
    if body and _is_unit_row(body[0][1]):
        stated = dict(enumerate(cell.strip("()[] ") for cell in body.pop(0)[1]))
        headings = {c: replace(h, unit=stated.get(h.index) or h.unit) for c, h in headings.items()}
    rows = []
    for number, cells in body:
        place = f"{source}, {word} {number}"
        _check_width(cells, titles, delimiter, place)
        _check_spill(cells, headings, delimiter, place)
        filled = {
            column: cells[heading.index]
            for column, heading in headings.items()
            if heading.index < len(cells) and not _EMPTY.fullmatch(tidy(cells[heading.index]))
        }
        rows.append(Row(place, number, filled, headings))
    return rows


def _lines(text: str, delimiter: str) -> Iterator[Line]:
    """The lines that hold anything."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    for cells in reader:
        if any(cell.strip() for cell in cells):
            yield number, cells
        number = reader.line_num + 1


def _find_headings(text: str) -> tuple[str, int] | None:
    """The separator, and the index of the headings among the lines that hold anything."""
    commented = None
    for delimiter in _DELIMITERS:
        try:
            for index, (_, cells) in zip(
                range(_MAX_TITLE_LINES), _lines(text, delimiter), strict=False
            ):
                first = cells[0].lstrip()
                columns = {column for column, _ in _columns(cells[:MAX_SPEC_COLUMNS])}
                if "quantity" in columns and columns & _LIMITS:
                    if not first.startswith("#") or first.strip() == "#":
                        return delimiter, index
                    commented = commented or (delimiter, index)
        except csv.Error:
            continue
    return commented


def _all_lines(text: str, delimiter: str, source: str) -> list[Line]:
    lines: list[Line] = []
    try:
        for number, cells in _lines(text, delimiter):
            if len(lines) > MAX_SPEC_ROWS or any(cells[MAX_SPEC_COLUMNS:]):
                raise InputError(
                    f"{source} is larger than the limit of {MAX_SPEC_ROWS:,} rows and "
                    f"{MAX_SPEC_COLUMNS} columns. Split it."
                )
            swallowed = (part.split(delimiter) for cell in cells for part in cell.split("\n")[1:])
            if any(map(_is_requirement, swallowed)):
                raise InputError(
                    f"{source}, line {number}: a quote is opened and takes in the rows below. "
                    "Close it."
                )
            lines.append((number, [" ".join(_CONTROL.sub(" ", cell).split()) for cell in cells]))
    except csv.Error:
        raise InputError(f"{source} has a cell that is too long. Check its quotes.") from None
    return lines


def _columns(titles: list[str]) -> list[tuple[str | None, str]]:
    """Without a column of quantities, one headed `Item`, `Name` or `Description` holds them."""
    columns = [_column(title) for title in titles]
    words = [title.strip().lower() for title in titles]
    stand_in = next((word for word in ("item", "name", "description") if word in words), None)
    if stand_in and ("quantity", "") not in columns:
        columns[words.index(stand_in)] = "quantity", ""
    return columns


def _column(heading: str) -> tuple[str | None, str]:
    """A heading's column and unit: `From (GHz)`, `from_ghz`, `From / GHz`, `from in GHz`."""
    text = tidy(heading[:100])
    splits = [(text, "")]
    if bracketed := re.fullmatch(r"(.*?)[(\[]([^()\[\]]*)[)\]]", text):
        splits.append((bracketed[1], bracketed[2].strip()))
    splits += [
        (text[: gap.start()], text[gap.end() :]) for gap in re.finditer(r" in |[ _/,]+", text)
    ]
    for name, unit in splits:
        word = re.sub(r"[\W_]", "", name.lower()).replace("frequency", "freq")
        if word in _BY_HEADING and (not unit or (word and units.dimension_of(unit))):
            return _BY_HEADING[word], unit
    return None, ""


def _headings(titles: list[str], body: list[Line], place: str) -> dict[str, Heading]:
    """A column that is not understood is refused, because it may hold a limit."""
    headings: dict[str, Heading] = {}
    for index, (title, (column, unit)) in enumerate(zip(titles, _columns(titles), strict=True)):
        if column == "" or (title.startswith("#") and (index or column is None)):
            continue
        if column is None and any(cell for _, cells in body for cell in cells[index : index + 1]):
            raise InputError(
                f"{place}, column {_letters(index)}: {quoted(title)} is not a known heading. "
                f"{suggest(title[:100], filter(None, COLUMNS))} "
                "To have a column ignored, begin its heading with '#'."
            )
        if column in headings and column != "note":
            raise InputError(
                f"{place}: columns {_letters(headings[column].index)} and {_letters(index)} both "
                f"give '{column}'. Remove one, or begin its heading with '#'."
            )
        if column and (column not in headings or title.lower() == "note"):
            headings[column] = Heading(index, unit)
    if "quantity" not in headings:
        raise InputError(f"{place}: the heading 'quantity' is commented out. Remove the '#'.")
    return headings


def _is_requirement(cells: list[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    named = any(find_quantity(cell[:100]) for cell in filled[:2])
    return (
        named and not filled[0].startswith("#") and any(re.match(r"\W*\d", c) for c in filled[1:])
    )


def _is_aside(cells: list[str], titles: list[str]) -> bool:
    """A comment, a rule, the headings again, or a subtitle that cannot be a requirement."""
    filled = [cell for cell in cells if not _EMPTY.fullmatch(tidy(cell))]
    if not filled or cells == titles or re.match(r"#(?![A-Z/0]+[!?]|N/A|\d)", filled[0]):
        return True
    if len(filled) > 1 or re.search(r"\d", filled[0]) or _is_unit_row(filled):
        return False
    name = re.split(r"[(\[,;]", filled[0][:100])[0]
    return not (find_quantity(name) or get_close_matches(name.lower(), QUANTITIES, cutoff=0.7))


def _is_unit_row(cells: list[str]) -> bool:
    return all(units.dimension_of(cell.strip("()[] ")) for cell in cells if cell)


def _check_width(cells: list[str], titles: list[str], delimiter: str, place: str) -> None:
    """A cell under no heading is a limit that would be lost, or half of a number."""
    first = next(index for index, title in enumerate(titles) if title)
    stray = [i for i, cell in enumerate(cells) if cell and i > first and not any(titles[i : i + 1])]
    split = delimiter == "," and any(_is_split(*pair) for pair in pairwise(cells))
    if split and len(cells) > len(titles):
        raise InputError(
            f"{place}: the row has more cells than there are headings, as if a decimal comma had "
            "split a number. Use decimal points, or semicolons between the cells."
        )
    if stray:
        raise InputError(
            f"{place}: {quoted(cells[stray[0]])} in column {_letters(stray[0])} has no heading. "
            "Give it one, or put text that holds the separator in quotes."
        )


def _check_spill(
    cells: list[str], headings: Mapping[str, Heading], delimiter: str, place: str
) -> None:
    """The rest of a number or of a list of channels must not pass for a note."""
    columns = {heading.index: column for column, heading in headings.items()}
    for index, (left, right) in enumerate(pairwise(cells)):
        if columns.get(index + 1) not in ("name", "note") or len(right) > 100:
            continue
        if columns.get(index) == "channels":
            spilt = bool(left and re.fullmatch(r"\d.*[-–~±].*\d ?[kmgt]?hz", right, re.IGNORECASE))
        else:
            is_number = columns.get(index) in (*_LIMITS, "tolerance", "from", "to", "window")
            spilt = delimiter == "," and is_number and _is_split(left, right) and len(right) < 10
        if spilt:
            raise InputError(
                f"{place}: {quoted(right)} in column {_letters(index + 1)} seems to be the rest of "
                f"{quoted(left)}. Put the whole value in quotes, or reword the text."
            )


def _is_split(left: str, right: str) -> bool:
    """Whether two cells could be one number with a decimal comma."""
    return bool(re.search(r"(?<![\d.])\d+$", left[-100:]) and re.match(r"\d++(?!\.)", right))


def _letters(index: int) -> str:
    """A column's name in a spreadsheet."""
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
