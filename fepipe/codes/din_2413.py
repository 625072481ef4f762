"""DIN 2413 with DIN 2470 Part 2, as Pichugin, Zyma and Vynnykov (2015) give them."""


def wall(
    pressure: float, diameter: float, smys: float, safety_factor: float, weld_factor: float, tolerance: float
) -> float:
    """t = P D / (2 E SMYS / K) / (1 - tolerance), their eq. 7."""
    return pressure * diameter / (2 * weld_factor * smys / safety_factor) / (1 - tolerance)
