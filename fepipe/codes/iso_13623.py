"""ISO 13623, as Pichugin, Zyma and Vynnykov (2015) give it."""


def wall(pressure: float, diameter: float, smys: float, design_factor: float, tolerance: float) -> float:
    """t = P D / (2 F SMYS + P) / (1 - tolerance), their eq. 5."""
    return pressure * diameter / (2 * design_factor * smys + pressure) / (1 - tolerance)
