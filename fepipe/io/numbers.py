"""Numbers as people type them."""

import math
import re

from fepipe.errors import InputError

_GAP = "[ \u00a0\u2009\u202f'’]"
LEADING_NUMBER = re.compile(
    rf"\s*([-+−–]?(?:[0-9]{{1,3}}(?:{_GAP}[0-9]{{3}})+(?![0-9])(?:[.,][0-9]+)?|[0-9][0-9.,]*|[.,][0-9]+)"
    r"(?:[eE][-+−]?[0-9]+)?)"
)
_AMBIGUOUS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")


def split_number(text: str) -> tuple[float, str]:
    """The number that a text starts with, and the rest. Messages go on from "KEY = VALUE"."""
    match = LEADING_NUMBER.match(text)
    if match is None:
        raise InputError("does not start with a finite number.")
    typed, rest = re.sub("[−–]", "-", match[1]), text[match.end() :].strip()
    if _AMBIGUOUS.fullmatch(typed):
        whole, decimal = (f"{typed.replace(',', mark)} {rest}".strip() for mark in ("", "."))
        raise InputError(
            f'is ambiguous: the comma may mark thousands or decimals. Write "{whole}" or "{decimal}".'
        )
    digits = re.sub(_GAP, "", typed)
    if digits.count(",") + digits.count(".") > 1 and (grouped := _GROUPED.fullmatch(digits)):
        digits = digits.replace(grouped[1], "")
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        raise InputError("does not start with a number that can be read.") from None
    if not math.isfinite(number):
        raise InputError("is not a finite number.")
    return number, rest
