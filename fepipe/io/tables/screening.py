"""Values in a column that are no readings: a closing total or mean, and a logger's code for "no data"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fepipe.arrays import Flags, Floats
from fepipe.io.tables.cells import text_of

_TOTAL = r"(grand |sub-?)?(total|sum|summe|gesamt|итого|всего|сумма|разом|всього|合计|总计)"
_STATISTIC = (
    r"mean|average|avg|mittelwert|std|stdev|std\.? ?dev|standard deviation|median|count"
    r"|min|minimum|max|maximum|среднее|середнє|平均|平均值"
)
_ENDING = r"s?( values?)?[:.]?"
_TOTAL_LABEL = re.compile(_TOTAL + _ENDING, re.IGNORECASE)
_LABEL = re.compile(f"({_TOTAL}|{_STATISTIC}){_ENDING}", re.IGNORECASE)

_SMALL_CODES = np.array([99, 99.9, 99.99, 999, 999.25, 999.9, 999.99])
"""A pit may be 99 % deep or 999 mm long, so these are sure signs only below zero."""
_LARGE_CODES = np.array([9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 9999999, 32767, 32768, 65535])


@dataclass(frozen=True)
class Summary:
    """So many closing `rows` are `what`; `sure` where that can be no accident."""

    rows: int
    what: str
    sure: bool


def is_total(text: str) -> bool:
    """Whether a row that starts with this text calls itself a total."""
    return _TOTAL_LABEL.fullmatch(text) is not None


def summary_label(row: Sequence[Any]) -> str | None:
    """The first word of a row, if the row calls itself a summary by it."""
    first = next(filter(None, map(text_of, row)), "")
    return first if _LABEL.fullmatch(first) else None


def closing_summary(values: Floats, set_apart: bool) -> Summary | None:
    """Whether the last value is the total or the mean of the rest, or the last two their mean and deviation.

    `set_apart` says that the last row follows an empty one, or lacks a cell that the rows before it have.
    """
    rest, last = values[:-1], values[-1]
    if rest.size < 3 or rest.min() == rest.max() or np.abs(values).max() > 1e100:
        return None
    step, digits = _last_place(last)
    largest = np.abs(rest).max()
    if abs(rest.sum() - last) <= min(0.51 * step, 0.01 * abs(last)) and abs(last) > largest:
        sure = set_apart or (rest.size >= 6 and abs(last) > 3 * largest)
        return Summary(1, "a row of totals of the others", sure)
    if _equals(last, rest.mean()):
        finer = step < min(_last_place(value)[0] for value in rest[-50:])
        sure = set_apart or (finer and digits >= 4) or step < 1e-5 * rest.std()
        if sure or (step < 0.1 * rest.std() and _last_place(last)[1] > 1):
            return Summary(1, "a row of means of the others", bool(sure))
    readings = rest[:-1]
    if readings.size > 3 and digits > 1 and _equals(rest[-1], readings.mean()):
        deviation = any(_equals(last, readings.std(ddof=ddof)) for ddof in (0, 1))
        if deviation and (digits > 2 or last < readings.min()):
            return Summary(2, "the mean and the deviation of the others", True)
    return None


def _equals(typed: float, exact: float) -> bool:
    return bool(abs(typed - exact) <= max(0.51 * _last_place(typed)[0], 1e-12 * abs(typed)))


def _last_place(value: float) -> tuple[float, int]:
    """The value of a number's last decimal place, and its count of digits."""
    text = np.format_float_positional(value, precision=12, fractional=False, trim="-")
    whole, _, decimals = text.partition(".")
    return 10.0 ** -len(decimals), len((whole + decimals).lstrip("-0"))


def sentinels(values: Floats) -> tuple[Flags, Flags]:
    """Customary "no data" codes outside all other values: those that surely are, and those that may be."""
    size = np.abs(values)
    large, small = np.isin(size, _LARGE_CODES) | (size >= 1e30), np.isin(size, _SMALL_CODES)
    rest = values[~(large | small | np.isnan(values))]
    if rest.size == 0:
        return large, np.zeros(values.size, bool)
    low, high = rest.min(), rest.max()
    margin = max(3 * (high - low), 2 * abs(high))
    above, below = values > high + margin, values < (0 if low >= 0 else low - margin)
    sure = (large & above) | ((large | small) & below)
    possible = (large & (values > high)) | (small & above) | ((large | small) & (values < min(low, 0)))
    return sure, possible & ~sure
