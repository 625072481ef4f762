"""Columns of dates and times, as seconds since 1970."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from fepipe.arrays import Floats, Ints
from fepipe.io.tables.cells import CLOCK, STAMP, CellError, Cells, chunks, is_missing, shapes_of, text_of
from fepipe.io.tables.options import TableOptions

EXCEL_1970 = 25569.0
"""Excel's serial number of 1 January 1970."""
DAY = 86400.0

_EPOCH = dt.datetime(1970, 1, 1)
_MONTHS = "january february march april may june july august september october november december"
_NO_TIME = "is not a date and time. Write it as 2024-03-04 12:30, or give the elapsed time as a number."


def kind_of(column: Cells, options: TableOptions) -> str:
    """What a column's first value is: a "date", a "clock" time with no date, or a "number"."""
    first = next((cell for cell in column if not is_missing(cell, options.missing)), 0.0)
    if not isinstance(first, str):
        return (
            "date" if isinstance(first, dt.date) else "number" if isinstance(first, int | float) else "clock"
        )
    text = text_of(first)
    return "date" if STAMP.fullmatch(text) else "clock" if ":" in text else "number"


def seconds(column: Cells, options: TableOptions) -> tuple[Floats, str]:
    """A column of dates, NaN where missing, and the order in which they were read."""
    times, order = np.full(column.size, np.nan), _order(column, options)
    if column.dtype == object:
        for index, cell in enumerate(column):
            if isinstance(cell, dt.date):
                moment = cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
                times[index] = (moment.replace(tzinfo=None) - _EPOCH).total_seconds()
    for alike in _groups(column, STAMP, options):
        times[alike.index] = DAY * alike.days(order) + alike.clock(most_hours=24) - alike.zone()
    return times, {"dmy": "day first", "mdy": "month first"}.get(order, "")


def clock_seconds(column: Cells, options: TableOptions) -> Floats:
    """A column of times such as 12:30 or 36:00:05, from midnight."""
    times = np.full(column.size, np.nan)
    if column.dtype == object:
        for index, cell in enumerate(column):
            if isinstance(cell, dt.time):
                times[index] = 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
            elif isinstance(cell, dt.timedelta):
                times[index] = cell.total_seconds()
    for alike in _groups(column, CLOCK, options):
        times[alike.index] = alike.clock(most_hours=9999)
    return times


class _Alike:
    """The cells of one shape, which have each field at the same place as the `match` of the first."""

    def __init__(self, index: Ints, texts: list[str], match: re.Match[str]) -> None:
        self.index, self.match = index, match
        self._letters = np.array(texts).view(np.uint32).reshape(len(texts), -1)

    def field(self, name: str) -> Ints:
        """One field of every cell; a month by its number, and 0 where there is none."""
        start, end = self.match.span(name)
        if (text := self.match[name] or "").isalpha():
            months = [n for n, month in enumerate(_MONTHS.split(), 1) if month.startswith(text.lower())]
            return np.full(self.index.size, months[0] if months else 0)
        return (self._letters[:, start:end].astype(np.int64) - ord("0")) @ 10 ** np.arange(end - start)[::-1]

    @property
    def own_order(self) -> str | None:
        """The order, where the shape shows it."""
        if self.match["first"].isalpha():
            return "mdy"
        return "ymd" if len(self.match["first"]) > 2 else "dmy" if self.match["middle"].isalpha() else None

    def days(self, order: str) -> Floats:
        """Since 1970."""
        order = self.own_order or order
        name = dict(zip(order, ("first", "middle", "last"), strict=True))
        year, month, day = (self.field(name[letter]) for letter in "ymd")
        if len(self.match[name["y"]]) == 2:
            year = year + np.where(year < 69, 2000, 1900)
        months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
        start, end = ((months + np.timedelta64(n, "M")).astype("datetime64[D]").astype(float) for n in (0, 1))
        wrong = (year < 1000) | (month < 1) | (month > 12) | (day < 1) | (day > end - start)
        self._refuse(wrong, f"is no real date when read as {order}. Correct it.")
        return start + day - 1

    def clock(self, most_hours: int) -> Floats:
        """Seconds from midnight."""
        hour, minute, second = map(self.field, ("hour", "minute", "second"))
        self._refuse((hour > most_hours) | (minute > 59) | (second > 60), "is no real time. Correct it.")
        if half := self.match["half"]:
            hour = hour % 12 + 12 * (half.lower() == "p")
        fraction = self.field("fraction") / 10 ** len(self.match["fraction"] or "")
        return 3600.0 * hour + 60 * minute + second + fraction

    def zone(self) -> Ints:
        """Seconds ahead of UTC."""
        sign = -1 if self.match["sign"] == "-" else 1
        return sign * (3600 * self.field("zone") + 60 * self.field("zone_minute"))

    def _refuse(self, wrong: Any, message: str) -> None:
        if wrong.any():
            raise CellError(int(self.index[wrong.argmax()]), message)


def _groups(column: Cells, pattern: re.Pattern[str], options: TableOptions) -> Iterator[_Alike]:
    """The cells that hold text, shape by shape."""
    stored = (dt.date,) if pattern is STAMP else (dt.time, dt.timedelta)
    for start, cells in chunks(column):
        texts = ["" if isinstance(cell, stored) else str(cell).strip() for cell in cells]
        places = defaultdict(list)
        for place, shape in enumerate(shapes_of(texts)):
            places[shape].append(place)
        for group in places.values():
            if match := pattern.fullmatch(texts[group[0]]):
                yield _Alike(start + np.array(group), [texts[place] for place in group], match)
            elif not is_missing(texts[group[0]], options.missing):
                raise CellError(start + group[0], _NO_TIME)


def _order(column: Cells, options: TableOptions) -> str:
    """Whether the day or the month comes first in the dates that do not show it; "" if there are none."""
    if options.dates in ("dmy", "mdy"):
        return options.dates
    either = f"{options.spell('dates', 'dmy')} or {options.spell('dates', 'mdy')}"
    undecided = None
    for alike in _groups(column, STAMP, options):
        if alike.own_order:
            continue
        first = int(alike.index[0])
        if column.dtype == object and any(isinstance(cell, dt.date) for cell in column):
            raise CellError(
                first,
                "is text among real dates, as when a spreadsheet has swapped the day and month of the "
                "others. "
                f"Import the file again; if they are right, give {either}.",
            )
        if alike.match["mark"] == "-" and len(alike.match["last"]) < 4:
            raise CellError(
                first,
                f"is ambiguous: the year may come first. Write it in full; if it is last, give {either}.",
            )
        if alike.field("first").max() > 12:
            return "dmy"
        if alike.field("middle").max() > 12:
            return "mdy"
        if alike.match["mark"] == "." and undecided is None:
            return "dmy"  # no country writes dots with the month first
        undecided = first if undecided is None else undecided
    if undecided is not None:
        raise CellError(
            undecided, f"is ambiguous: the day or the month may come first. Say which with {either}."
        )
    return ""
