"""ASME B31.4 and B31.8, which agree on restrained pipe. Taken from a secondary source."""

from fepipe.arrays import Value

RESTRAINED_FACTOR = 0.9
"""Longitudinal and combined stress may each reach this share of SMYS."""


def hoop_stress(pressure: Value, diameter: Value, wall: Value) -> Value:
    """Barlow's formula on the outside diameter: p D / 2t."""
    return pressure * diameter / (2 * wall)


def wall(pressure: float, diameter: float, smys: float, design_factor: float, weld_factor: float) -> float:
    """t = P D / (2 F E SMYS), with no mill tolerance. Pichugin, Zyma and Vynnykov (2015), eq. 3 and 4."""
    return pressure * diameter / (2 * design_factor * weld_factor * smys)
