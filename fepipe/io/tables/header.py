"""Where a table's headings stand, and the names and units that they give."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fepipe.io.quantities import is_unit
from fepipe.io.tables.cells import is_missing, is_value, text_of


@dataclass(frozen=True)
class Heading:
    """One column's heading."""

    index: int
    text: str
    name: str
    unit: str

    def answers_to(self, name: str) -> bool:
        """Whether the column has this name, whatever the case and spacing."""
        return key(name) in (key(self.name), key(self.text))


def key(name: str) -> str:
    """A name without its case, spaces and underscores."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name).casefold())


def heading_of(index: int, cell: Any) -> Heading:
    """Split "depth [mm]", "depth (mm)", "depth, mm" or "depth / mm"."""
    text = " ".join(text_of(cell).lstrip("#").split())[:200]
    if match := re.fullmatch(r"(.+?) ?\[(.*)\]", text):
        return Heading(index, text, match[1], "" if is_missing(match[2]) else match[2].strip())
    match = re.fullmatch(r"(.+?) ?[(（](.*)[)）]", text) or re.fullmatch(r"(.+)(?:, ?| / )(.+)", text)
    if match and is_unit(match[2].strip()):
        return Heading(index, text, match[1], match[2].strip())
    return Heading(index, text, text, "")


def row_naming(rows: Sequence[Sequence[Any]], names: Sequence[str]) -> int | None:
    """The row that has a heading for every name. Of several, as under a title, the last before the data."""
    found = None
    for number, row in enumerate(rows):
        if found is not None and sum(map(is_value, row)) and not any(map(is_value, rows[found])):
            break
        words = [
            cell
            for cell in row
            if isinstance(cell, str) and any(key(name)[:3] in key(cell) for name in names)
        ]
        headings = [heading_of(0, cell) for cell in words]
        if names and all(any(heading.answers_to(name) for heading in headings) for name in names):
            found = number
    return found


def find_header(rows: Sequence[Sequence[Any]], names: Sequence[str]) -> tuple[list[Heading], int]:
    """The headings, and the index of the row after them. Without any, columns are named 1, 2, 3 ..."""
    at = row_naming(rows, [name for name in names if not name.isdigit()])
    if at is None:
        at, start = _by_shape(rows)
        if at is None:
            width = max(map(len, rows[start:]), default=0)
            return [Heading(index, str(index + 1), str(index + 1), "") for index in range(width)], start
    headings = [heading_of(index, cell) for index, cell in enumerate(rows[at])]
    below = next((number for number in range(at + 1, len(rows)) if any(map(text_of, rows[number]))), None)
    if below is None or not _are_units(rows[below]):
        return headings, at + 1
    units = [_bare(cell) for cell in rows[below]] + [""] * len(headings)
    return [
        heading if is_missing(unit) else Heading(heading.index, heading.text, heading.name, unit)
        for heading, unit in zip(headings, units, strict=False)
    ], below + 1


def _bare(cell: Any) -> str:
    return text_of(cell).strip("[]()（） ")


def _are_units(row: Sequence[Any]) -> bool:
    cells = [_bare(cell) for cell in row if not is_missing(_bare(cell))]
    return not any(map(is_value, cells)) and any(map(is_unit, cells))


def _by_shape(rows: Sequence[Sequence[Any]]) -> tuple[int | None, int]:
    """The header is the last row of words above the first run of rows shaped like the table's body."""
    filled = [number for number, row in enumerate(rows) if not all(map(is_missing, row))]
    body = [rows[number] for number in filled[len(filled) // 2 :]]
    valued = set()
    for column in range(max(map(len, body), default=0)):
        cells = [row[column] for row in body if column < len(row) and not is_missing(row[column])]
        if cells and 2 * sum(map(is_value, cells)) >= len(cells):
            valued.add(column)

    def cells_of(number: int) -> list[Any]:
        return [cell for column, cell in enumerate(rows[number]) if column in valued and not is_missing(cell)]

    is_data = [bool(cells_of(number)) and all(map(is_value, cells_of(number))) for number in filled]
    first = next((i for i in range(len(filled)) if all(is_data[i : i + 3])), None)
    if first is None:
        first = next((i for i, data in enumerate(is_data) if data), 1)
    words = [
        n
        for n in filled[:first]
        if not any(map(is_value, cells_of(n))) and 2 * len(cells_of(n)) >= len(valued)
    ]
    if not words:
        return None, filled[first] if first < len(filled) else len(rows)
    if (
        len(words) > 1
        and _are_units(rows[words[-1]])
        and len(cells_of(words[-2])) >= len(cells_of(words[-1]))
    ):
        return words[-2], 0
    return words[-1], 0
