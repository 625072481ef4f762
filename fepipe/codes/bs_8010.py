"""BS 8010 Part 2, as Pichugin, Zyma and Vynnykov (2015) give it."""


def wall(
    pressure: float, diameter: float, smys: float, design_factor: float, weld_factor: float, tolerance: float
) -> float:
    """t = P D / (2 F E SMYS) / (1 - tolerance), their eq. 6."""
    return pressure * diameter / (2 * design_factor * weld_factor * smys) / (1 - tolerance)
