"""Values in a column that are no readings: a closing total or mean, and a logger's code for "no data"."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fepipe.arrays import Flags, Floats
from fepipe.io.tables.cells import text_of

_LABEL = re.compile(
    r"(grand |sub)?(total|sum|summe|mean|average|avg|mittelwert|std|stdev|std\.? ?dev|standard deviation|median|count"
    r"|min|minimum|max|maximum|итого|всего|сумма|среднее|разом|всього|середнє|合计|总计|平均|平均值)s?( values?)?[:.]?",
    re.IGNORECASE,
)
_SENTINELS = [
    sign * value
    for value in (
        99,
        99.9,
        99.99,
        999,
        999.25,
        999.9,
        999.99,
        9999,
        9999.9,
        9999.99,
        99999,
        999999,
        32767,
        32768,
        65535,
    )
    for sign in (-1, 1)
]


def summary_label(row: Sequence[Any]) -> str | None:
    """The word by which a row calls itself a summary."""
    return next(
        (text_of(cell) for cell in row if isinstance(cell, str) and _LABEL.fullmatch(text_of(cell))), None
    )


def closing_summary(values: Floats, set_apart: bool) -> tuple[str, bool] | None:
    """Whether the last value is the "totals" or "means" of the rest, and whether that can be no accident.

    `set_apart` says that its row follows an empty one, or lacks a cell that the rows before it have.
    """
    rest, last = values[:-1], values[-1]
    if rest.size < 3 or rest.min() == rest.max() or np.abs(values).max() > 1e100:
        return None
    step, digits = _last_place(last)
    finer = step < min(_last_place(value)[0] for value in rest[-50:])
    if abs(rest.sum() - last) <= min(0.51 * step, 0.01 * abs(last)) and abs(last) > np.abs(rest).max():
        return "totals", set_apart or rest.size >= 6
    if abs(rest.mean() - last) <= max(0.51 * step, 1e-12 * abs(last)):
        if set_apart or (finer and digits >= 4) or step < 1e-5 * rest.std():
            return "means", True
        if step < 0.1 * rest.std():
            return "means", False
    return None


def _last_place(value: float) -> tuple[float, int]:
    """The value of a number's last decimal place, and its count of digits."""
    whole, _, decimals = np.format_float_positional(
        value, precision=12, fractional=False, trim="-"
    ).partition(".")
    return 10.0 ** -len(decimals), len((whole + decimals).lstrip("-0"))


def sentinels(values: Floats) -> Flags:
    """Customary "no data" codes that lie far outside all other values."""
    suspect = np.isin(values, _SENTINELS) | (np.abs(values) >= 1e30)
    rest = values[~suspect & ~np.isnan(values)]
    if not suspect.any() or rest.size < 2:
        return np.zeros(values.size, bool)
    low, high = rest.min(), rest.max()
    margin = max(3 * (high - low), 2 * abs(high))
    return suspect & ((values > high + margin) | (values < (0 if low >= 0 else low - margin)))
