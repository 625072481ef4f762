"""Columns of dates and times, as seconds since 1970."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fepipe.arrays import Floats
from fepipe.io.tables.cells import CellError, is_missing, text_of
from fepipe.io.tables.options import TableOptions

EXCEL_1970 = 25569.0
"""Excel's serial number of 1 January 1970."""

_EPOCH = dt.datetime(1970, 1, 1)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"([0-9]{1,4})([-./ ])([0-9]{1,2}|[A-Za-z]{3})\2([0-9]{1,4})"
    r"(?:[T ,]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))?\s*([AaPp][Mm])?)?"
    r"\s*(?:Z|UTC|([-+])([0-9]{2}):?([0-9]{2}))?"
)


def are_dates(cells: Sequence[Any]) -> bool:
    """Whether a column holds dates or clock times rather than plain numbers."""
    first = next((cell for cell in cells if not is_missing(cell)), 0.0)
    if isinstance(first, str):
        return ":" in first or _STAMP.fullmatch(first.strip()) is not None
    return not isinstance(first, int | float)


def seconds(cells: Sequence[Any], options: TableOptions) -> tuple[Floats, str]:
    """The times, NaN where missing, and how they were read."""
    order = options.dates if options.dates in ("dmy", "mdy") else _order(cells, options)
    times = np.full(len(cells), np.nan)
    days: dict[tuple[str, ...], float] = {}
    for index, cell in enumerate(cells):
        if isinstance(cell, dt.date):
            moment = cell if isinstance(cell, dt.datetime) else dt.datetime(cell.year, cell.month, cell.day)
            times[index] = (moment.replace(tzinfo=None) - _EPOCH).total_seconds()
        elif match := _STAMP.fullmatch(text_of(cell)):
            try:
                date = match.group(1, 3, 4)
                if date not in days:
                    days[date] = _day(*date, order)
                times[index] = days[date] + _clock(match)
            except ValueError:
                raise CellError(
                    index, f"is no real date and time when read as {order}. Correct it."
                ) from None
        elif not is_missing(cell, options.missing):
            raise CellError(
                index, "is not a date and time. Give the date too, as in 2024-03-04 12:30, or elapsed time."
            )
    return times, {"dmy": "day first", "mdy": "month first"}.get(order, "year first")


def _order(cells: Sequence[Any], options: TableOptions) -> str:
    undecided = None
    for index, cell in enumerate(cells):
        match = _STAMP.fullmatch(cell.strip()) if isinstance(cell, str) else None
        if match and len(match[1]) <= 2:
            if match[3].isalpha() or int(match[1]) > 12:
                return "dmy"
            if int(match[3]) > 12:
                return "mdy"
            if match[2] != "." and undecided is None:
                undecided = index
            elif undecided is None:
                return "dmy"  # dots are not used month first
        elif match and index > 100 and undecided is None:
            break
    if undecided is not None:
        raise CellError(
            undecided,
            "is ambiguous: the day or the month may come first. "
            f"Say which with {options.spell('dates', 'dmy')} or {options.spell('dates', 'mdy')}.",
        )
    return "ymd"


def _day(first: str, middle: str, last: str, order: str) -> float:
    if middle.isalpha():
        middle, order = str(_MONTHS.index(middle.lower()) + 1), "dmy"
    if len(first) == 4:
        year, month, day = int(first), int(middle), int(last)
    else:
        day, month = (int(middle), int(first)) if order == "mdy" else (int(first), int(middle))
        year = int(last) if len(last) > 2 else dt.datetime.strptime(last, "%y").year
    return (dt.datetime(year, month, day) - _EPOCH).total_seconds()


def _clock(match: re.Match[str]) -> float:
    hour, minute, second = int(match[5] or 0), int(match[6] or 0), float((match[7] or "0").replace(",", "."))
    if hour > 24 or minute > 59 or second >= 61:
        raise ValueError(match[0])
    if match[8]:
        hour = hour % 12 + 12 * (match[8].lower() == "pm")
    zone = int(match[9] + "1") * (60 * int(match[10]) + int(match[11])) if match[9] else 0
    return 3600 * hour + 60 * (minute - zone) + second
