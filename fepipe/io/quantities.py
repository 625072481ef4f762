"""Quantities with units, turned into SI floats. pint sees the unit alone, never the number."""

import functools
import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fepipe.errors import InputError
from fepipe.io.numbers import split_number

_SPELLINGS = {
    "мкм": "um", "мм": "mm", "см": "cm", "дм": "dm", "м": "m", "км": "km",
    "Па": "Pa", "кПа": "kPa", "КПа": "kPa", "МПа": "MPa", "Мпа": "MPa", "ГПа": "GPa",
    "бар": "bar", "атм": "atm", "ат": "at", "Н": "N", "кН": "kN", "МН": "MN", "кгс": "kgf", "тс": "tf",
    "г": "g", "кг": "kg", "т": "t", "К": "K", "град": "deg", "рад": "rad",
    "с": "s", "мин": "min", "ч": "h", "сут": "day", "год": "year", "года": "year", "лет": "year",
    "рік": "year", "доба": "day", "хв": "min", "毫米": "mm", "米": "m", "兆帕": "MPa", "千帕": "kPa",
    "C": "degC", "С": "degC", "F": "degF", "oC": "degC", "оС": "degC", "degc": "degC", "degf": "degF",
    "Mpa": "MPa", "mpa": "MPa", "MPA": "MPa", "Gpa": "GPa", "gpa": "GPa", "GPA": "GPa",
    "kpa": "kPa", "KPa": "kPa", "Kpa": "kPa", "KPA": "kPa", "KN": "kN", "kn": "kN", "MM": "mm", "Kg": "kg",
    "M": "m", "CM": "cm", "KM": "km", "IN": "inch", "FT": "ft", "KSI": "ksi", "PSIG": "psi", "Psi": "psi",
    "ММ": "mm", "М": "m", "МПА": "MPa", "мпа": "MPa", "КПА": "kPa", "кпа": "kPa", "Бар": "bar", "час": "h",
    "PSI": "psi", "psig": "psi", "barg": "bar", "Bar": "bar", "BAR": "bar", "mil": "thou", "mils": "thou",
    "psf": "(lbf/ft**2)", "ksf": "(kip/ft**2)", "pcf": "(lb/ft**3)", "yr": "year", "y": "year",
}  # fmt: skip
_FACTOR = r"[A-Za-zµμ_]{1,24}(?:\*\*-?[1-4])?"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?:[*/]{_FACTOR}){{0,4}}")


@dataclass(frozen=True)
class Kind:
    """What a quantity measures: its SI unit, and the `unit` in which engineers usually state it."""

    name: str
    si: str
    unit: str

    def shown(self, value: Any, difference: bool = False) -> Any:
        """An SI value in the usual unit."""
        scale, offset = conversion(self.unit, self)
        return (value - (0 if difference else offset)) / scale

    def text(self, value: float, difference: bool = False) -> str:
        """An SI value written with the usual unit."""
        return f"{self.shown(value, difference):.5g} {self.unit}".strip()


NUMBER = Kind("plain number", "", "")
LENGTH = Kind("length", "m", "m")
SHORT_LENGTH = Kind("length", "m", "mm")
STRESS = Kind("stress or pressure", "Pa", "MPa")
SOIL_STRESS = Kind("stress or pressure", "Pa", "kPa")
DENSITY = Kind("density", "kg/m^3", "kg/m^3")
FORCE = Kind("force", "N", "kN")
LINE_LOAD = Kind("force per length", "N/m", "kN/m")
UNIT_WEIGHT = Kind("force per volume", "N/m^3", "kN/m^3")
DURATION = Kind("duration", "s", "year")
ANGLE = Kind("angle", "rad", "deg")
TEMPERATURE = Kind("temperature", "K", "degC")
EXPANSION = Kind("expansion per degree", "1/K", "1/K")
PER_LENGTH = Kind("number per length", "1/m", "1/m")
EVENT_RATE = Kind("number per length and time", "1/m/s", "1/km/year")
CORROSION_RATE = Kind("depth per time", "m/s", "mm/year")

YEAR = 365.25 * 86400


def parse(value: object, kind: Kind, difference: bool = False) -> float:
    """A typed quantity in SI. A `difference` of temperatures has no offset.

    The message of the `InputError` goes on from "KEY = VALUE".
    """
    if isinstance(value, str):
        number, unit = split_number(value)
    elif isinstance(value, bool) or not hasattr(value, "__float__"):
        raise InputError(f"is not {_a(kind.name)}.")
    else:
        number, unit = split_number(str(value)[:400])[0], ""
    if not unit and kind.si:
        raise InputError(f'has no unit. Write it as "{number:g} {kind.unit}".')
    scale, offset = conversion(unit, kind)
    converted = number * scale + (0 if difference else offset)
    if not math.isfinite(converted):
        raise InputError("is not a finite number.")
    return converted


@functools.lru_cache(maxsize=256)
def conversion(unit: str, kind: Kind) -> tuple[float, float]:
    """Scale and offset from a unit to SI."""
    if unit == kind.si:
        return 1.0, 0.0
    if not kind.si:
        if unit not in ("%", "percent"):
            raise InputError("is a plain number and takes no unit. Leave the unit out.")
        return 0.01, 0.0
    mend = f"Give {_a(kind.name)}, for example in {kind.unit}."
    if re.search(r"\btons?\b", unit):
        raise InputError(f'has the ambiguous unit "{unit[:40]}". Write t or tf for the metric ton.')
    registry = _registry()
    try:
        parsed = registry.parse_units(_spelling(unit, kind))
        root = registry.get_root_units(parsed)[1]
    except Exception:  # pint's parser fails with errors of many types
        raise InputError(f'has the unknown unit "{unit[:40]}". {mend}') from None
    if root != registry.get_root_units(kind.si)[1]:
        raise InputError(f'has the unit "{unit}", which is not {_a(kind.name)}. {mend}')
    zero, one = (registry.Quantity(number, parsed) for number in (0.0, 1.0))
    return float((one - zero).to(kind.si).magnitude), float(zero.to(kind.si).magnitude)


@functools.lru_cache(maxsize=256)
def is_unit(text: str) -> bool:
    """Whether a text names a unit of anything."""
    try:
        _registry().parse_units(_spelling(text, NUMBER))
    except Exception:  # as in `conversion`
        return False
    return True


def same_unit(first: str, second: str) -> bool:
    """Whether two texts name one unit."""
    if first == second or not (is_unit(first) and is_unit(second)):
        return first == second
    one, other = (_registry().parse_units(_spelling(text, NUMBER)) for text in (first, second))
    return bool(one == other)


def has_true_zero(unit: str) -> bool:
    """False for a scale such as degC, on which ratios mean nothing."""
    return not any(same_unit(unit, scale) for scale in ("degC", "degF"))


def option(name: str, typed: str, kind: Kind, zero: bool = False, difference: bool = False) -> float:
    """A command's option in SI. It must be above zero, or may be `zero`."""
    try:
        value = parse(typed, kind, difference)
        if not (1e-25 < value < 1e15 or (zero and value == 0)):
            raise InputError(f"is out of range. It must be {'zero or more' if zero else 'above zero'}.")
    except InputError as error:
        raise InputError(f'--{name} "{typed[:60]}" {error}') from None
    return value


def difference_in(name: str, typed: str, unit: str) -> float:
    """A command's option as a difference in a record's `unit`, whatever that measures."""
    if not is_unit(unit):
        return option(name, typed, NUMBER, zero=True)
    root = _registry().get_base_units(_registry().parse_units(_spelling(unit, NUMBER)))[1]
    kind = Kind("value like the record's", f"{root:~C}", unit)
    return option(name, typed, kind, zero=True, difference=True) / conversion(unit, kind)[0]


def _spelling(unit: str, kind: Kind) -> str:
    """The unit as pint spells it. Only short products of powers pass, for pint evaluates what it is given."""
    text = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°")).replace("−", "-")
    text = (
        re.sub(r"(?:°|deg(?:rees?)?\s|град\.?\s)\s*(?=[CСFKК]\b)", "", text).replace("°", "deg").rstrip(".")
    )
    text = text.replace("′′", "inch").replace('"', "inch").replace("%", "percent")
    text = re.sub(r"(?<=[^\W\d])(?:\^|\*\*)?(-?[0-9])", r"**\1", text)
    text = re.sub(r"[\s·⋅]+", "*", re.sub(r"\s*([*/])\s*", r"\1", re.sub(r"\bper\b", "/", text)).strip())
    text = re.sub(r"^(?:rad)?/", "1/", text)
    text = re.sub(r"/\(([^()/]*)\)$", lambda under: "/" + re.sub(r"(?<!\*)\*(?!\*)", "/", under[1]), text)
    if kind is EXPANSION:
        text = re.sub(r"\b(?:град|deg)\b", "K", text)
    words = re.compile(r"[^\W\d]+")
    if not _UNIT.fullmatch(words.sub(lambda word: "m" if word[0] in _SPELLINGS else word[0], text)):
        raise ValueError(unit)
    return words.sub(lambda word: _SPELLINGS.get(word[0], word[0]), text)


def _a(name: str) -> str:
    return f"an {name}" if name[0] in "aeiou" else f"a {name}"


@functools.cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None)  # loaded afterwards, it resolves only the units that are used
    registry.load_definitions(Path(pint.__file__).with_name("default_en.txt"))
    return registry
