"""What the cells of a column hold: numbers in either convention, or nothing."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fepipe.arrays import Floats
from fepipe.errors import InputError
from fepipe.io.quantities import is_unit
from fepipe.io.tables.options import TableOptions

MISSING = frozenset(
    ["", "-", "--", "---", "–", "—", "−", "?", ".", "n/a", "na", "n.a.", "n.a", "nan", "null", "none", "nd", "n.d.",
     "#n/a", "#н/д", "#div/0!", "#value!", "#ref!", "#num!", "н/д", "нет", "немає", "无"]
)  # fmt: skip

_NUMBER = re.compile(
    r"([-+−–]?(?:[0-9]{1,3}(?:[ \u00a0\u2009\u202f'’][0-9]{3})+(?:[.,][0-9]+)?|[0-9][0-9.,]{0,60}|[.,][0-9]+)"
    r"(?:[eE][-+]?[0-9]{1,3})?)\s*([^\W\d_].{0,15}|[%°].{0,3})?"
)
_DATE = re.compile(r"\d{1,4}[-./ ](?:\d{1,2}|[A-Za-z]{3})[-./ ]\d{1,4}(?!\d)|\d{1,3}:\d\d")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPS = {
    ".": re.compile(r"[-+]?(?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]*)(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?"),
    ",": re.compile(r"[-+]?(?:[1-9][0-9]{0,2}(?:\.[0-9]{3})+|[0-9]*)(?:,[0-9]*)?(?:[eE][-+]?[0-9]+)?"),
}
_PLAIN = str.maketrans({"−": "-", "–": "-", **dict.fromkeys(" \u00a0\u2009\u202f'’")})


class CellError(InputError):
    """A problem with the cell at `index` of a column. The message goes on from the cell's text."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def text_of(cell: Any) -> str:
    """A cell as trimmed text; a workbook's whole numbers lose their ".0"."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip().strip("\ufeff\u200b\x1a")


def is_missing(cell: Any, extra: Sequence[str] = ()) -> bool:
    """Whether a cell says that there is no value."""
    return text_of(cell).lower() in MISSING or text_of(cell) in extra


def is_value(cell: Any) -> bool:
    """Whether a cell looks like a number, a date or a time."""
    if not isinstance(cell, str):
        return not isinstance(cell, bool)
    return _split(cell) is not None or _DATE.match(cell.strip()) is not None


def _split(cell: str) -> tuple[str, str] | None:
    """A cell's digits without gaps, and the unit after them."""
    match = _NUMBER.fullmatch(text_of(cell).lstrip("'"))
    if match is None or (match[2] and not is_unit(match[2])):
        return None
    digits = match[1].translate(_PLAIN)
    return (digits, match[2] or "") if any(form.fullmatch(digits) for form in _GROUPS.values()) else None


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that the cells prove: "0,5" and "1.020,5" prove a comma, "1,020" nothing."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and (parts := _split(cell)):
            fits = [mark for mark, form in _GROUPS.items() if form.fullmatch(parts[0])]
            if len(fits) == 1:
                marks.add(fits[0])
    return marks


def numbers(cells: Sequence[Any], options: TableOptions, elsewhere: set[str]) -> tuple[Floats, str, str]:
    """A column's values with NaN for missing ones, its decimal mark, and the unit that its cells carry.

    `elsewhere` holds the decimal marks that the rest of the file suggests.
    """
    read: dict[Any, tuple[str, str] | float] = {}
    for index, cell in enumerate(cells):
        if cell not in read:
            read[cell] = _classify(index, cell, options)
    typed = {cell: parts for cell, parts in read.items() if isinstance(parts, tuple)}
    units = {unit for _, unit in typed.values() if unit}
    if len(units) > 1:
        odd = next(cell for cell, (_, unit) in typed.items() if unit == max(units))
        raise CellError(
            cells.index(odd), f"is not in {min(units)}, as other rows are. Use one unit for the column."
        )

    mark = options.decimal or _decide(cells, typed, options, elsewhere)
    values: dict[Any, float] = {cell: value for cell, value in read.items() if isinstance(value, float)}
    for cell, (digits, _) in typed.items():
        own = mark if _GROUPS[mark].fullmatch(digits) else "." if mark == "," else ","
        if own != mark and options.decimal:
            raise CellError(
                cells.index(cell), f"does not fit {options.spell('decimal', mark)}. Correct either."
            )
        values[cell] = float(digits.replace("." if own == "," else ",", "").replace(",", "."))
    column = np.fromiter(map(values.__getitem__, cells), float, len(cells))
    if np.isinf(column).any():
        raise CellError(int(np.isinf(column).argmax()), "is not a finite number. Correct it.")
    return column, mark, units.pop() if units else ""


def _classify(index: int, cell: Any, options: TableOptions) -> tuple[str, str] | float:
    if is_missing(cell, options.missing):
        return np.nan
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    if isinstance(cell, str) and (parts := _split(cell)):
        return parts
    mend = options.spell("missing", text_of(cell)[:30])
    raise CellError(index, f"is not a number. Correct it, or have such rows left out with {mend}.")


def _decide(
    cells: Sequence[Any], typed: dict[Any, tuple[str, str]], options: TableOptions, elsewhere: set[str]
) -> str:
    own, either, whole = set(), [], False
    for cell, (digits, _) in typed.items():
        if _EITHER.fullmatch(digits):
            either.append(cell)
        elif "," in digits or "." in digits:
            own.add("." if _GROUPS["."].fullmatch(digits) else ",")
        else:
            whole = True
    used = {typed[cell][0][-4] for cell in either}
    if not either or (len(own) == 1 and used <= own):
        return min(own or used or elsewhere or {"."})
    if len(own) == 1:  # "980,5" beside "1.020": the column groups its thousands only if it never omits to
        ungrouped = any(re.match(r"[-+]?[0-9]{4}", digits) for digits, _ in typed.values())
        small = [
            float(re.split("[.,]", d)[0].lstrip("+-") or 0)
            for d, _ in typed.values()
            if not _EITHER.fullmatch(d)
        ]
        if not ungrouped and (
            max(small) >= 100 or any(len(re.findall("[.,]", d)) > 1 for d, _ in typed.values())
        ):
            return own.pop()
    elif not own and len(used) == 1:
        if elsewhere == used or (
            used == {"."} and not elsewhere and not (whole and options.delimiter == ";")
        ):
            return used.pop()
        if used == {","} and elsewhere == {"."} and options.delimiter == ",":
            return "."
    raise CellError(
        cells.index(next((cell for cell in either if typed[cell][0][-4] not in own), either[0])),
        "is ambiguous: its mark may set off decimals or thousands. "
        f"Name the decimal mark with {options.spell('decimal', ',')} or {options.spell('decimal', '.')}.",
    )
