"""Physical values of a case: a quantity with its unit and limits, or a distribution of one."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict
from pydantic_core import core_schema

from fepipe.errors import InputError
from fepipe.io import quantities
from fepipe.io.quantities import Kind
from fepipe.reliability.marginal import POSITIVE_FAMILIES, Family, Marginal


class Section(BaseModel):
    """A table of the case file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class SubkeyError(InputError):
    """A problem with one key inside a value's own table."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Physical:
    """Marks a field as a quantity. Its limits are `above` or `least`, and `below` or `most`, in SI.

    A value outside the `usual` range is accepted with a warning, for it is likely a slip of the unit.
    """

    kind: Kind
    above: float = -math.inf
    least: float = -math.inf
    below: float = math.inf
    most: float = math.inf
    usual: tuple[float, float] = (-math.inf, math.inf)
    may_be_random: bool = True

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and highest value allowed."""
        return (
            max(math.nextafter(self.above, math.inf), self.least) if self.above > -math.inf else self.least,
            min(math.nextafter(self.below, -math.inf), self.most) if self.below < math.inf else self.most,
        )

    def read(self, typed: object) -> "Input":
        """Parse and check what the user typed."""
        if not isinstance(typed, Mapping):
            return Input(self.checked(quantities.parse(typed, self.kind)), self)
        if not self.may_be_random:
            raise InputError("cannot be a distribution. Give one value.")
        marginal = _distribution(typed, self)
        return Input(marginal.mean, self, marginal)

    def checked(self, value: float) -> float:
        """The value, if it is within the limits."""
        for words, limit, holds in (
            ("above", self.above, value > self.above),
            ("at least", self.least, value >= self.least),
            ("below", self.below, value < self.below - 1e-12),
            ("at most", self.most, value <= self.most + 1e-12),
        ):
            if not holds:
                raise InputError(f"is out of range. It must be {words} {self.kind.text(limit)}.")
        if value and not 1e-15 < abs(value) < 1e15:
            raise InputError("is beyond any physical size. Check the number and its unit.")
        return value


class Input(float):
    """An SI value that remembers what it measures. For a random input it is the stated mean."""

    physical: Physical
    marginal: Marginal | None
    """Cut to the user's `min` and `max`, but not yet to the physical limits."""

    def __new__(cls, value: float, physical: Physical, marginal: Marginal | None = None) -> "Input":
        self = super().__new__(cls, value)
        self.physical, self.marginal = physical, marginal
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Input, (float(self), self.physical, self.marginal)


def suggestion(word: str, known: Iterable[str], plural: str = "keys") -> str:
    """The nearest known word, or all of them."""
    known = list(known)
    nearest = difflib.get_close_matches(word.lower(), known, n=1)
    return f'Did you mean "{nearest[0]}"?' if nearest else f"Known {plural}: {', '.join(known)}."


_KEYS = ("dist", "mean", "std", "cov", "min", "max")


def _distribution(typed: Mapping[str, Any], physical: Physical) -> Marginal:
    for key in typed:
        if key not in _KEYS:
            raise SubkeyError(key, f"is not a known key. {suggestion(key, _KEYS)}")
    family: Any = typed.get("dist")
    if family is None:
        raise SubkeyError("dist", 'is missing. Name the family, as in dist = "normal".')
    if family not in get_args(Family):
        raise SubkeyError(
            "dist", f"is not a known family. {suggestion(str(family), get_args(Family), 'families')}"
        )

    def read(key: str, kind: Kind = physical.kind) -> float:
        try:
            value = quantities.parse(typed[key], kind, difference=key == "std")
            if key in ("std", "cov") and not 0 < value < 1e15:
                raise InputError("must be above zero. For a fixed value, give it without a distribution.")
            return physical.checked(value) if key == "mean" else value
        except InputError as error:
            raise SubkeyError(key, str(error)) from None

    low = read("min") if "min" in typed else -math.inf
    high = read("max") if "max" in typed else math.inf
    if low >= high:
        raise SubkeyError("min", "must be below max.")
    if family == "uniform" and math.isfinite(high - low) and not {"mean", "std", "cov"} & set(typed):
        return Marginal(family, physical.checked((low + high) / 2), (high - low) / math.sqrt(12))

    if "mean" not in typed:
        raise SubkeyError(
            "mean", "is missing. Give mean with std or cov; a uniform one may have min and max instead."
        )
    mean = read("mean")
    if ("std" in typed) == ("cov" in typed):
        raise SubkeyError("std", "or cov must be given, but not both.")
    if "cov" in typed and (physical.kind is quantities.TEMPERATURE or mean == 0):
        raise SubkeyError("cov", "has no meaning for a temperature or for a mean of zero. Give std instead.")
    std = read("std") if "std" in typed else read("cov", quantities.NUMBER) * abs(mean)
    if "cov" in typed and std > 3 * abs(mean):
        raise SubkeyError("cov", 'is a ratio, and at most 3. Write 25 per cent as 0.25 or as "25 %".')
    if family in POSITIVE_FAMILIES and not 1e-6 * mean <= std <= 100 * mean:
        raise SubkeyError(
            "mean", f"must be above zero, and std 1e-6 to 100 times it, for a {family} distribution."
        )
    if not low <= mean <= high:
        raise SubkeyError("mean", "must lie between min and max.")
    return Marginal(family, mean, std, low, high)
