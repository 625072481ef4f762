"""Which part of the ground the water has reached."""

from dataclasses import dataclass

import numpy as np

from fepipe.arrays import Floats, Value

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Zone:
    """Soil is soaked where `|x - at| < width / 2 + z * tan(angle)`."""

    at: Value
    width: Value
    angle: Value

    def half_width(self, depth: Value) -> Value:
        """Half the soaked length along the pipe at a depth."""
        return self.width / 2 + depth * np.tan(self.angle)


def soaked_share(zones: list[Zone], edges: Floats, top: Value, bottom: Value) -> Floats:
    """The soaked share of the area of each cell between two depths, as (cells, samples).

    Cells lie between consecutive `edges`. Where zones overlap, the widest one from the left and the
    widest one from the right are added, so that soil soaked twice counts once.
    """
    cells = edges.size - 1
    shapes = [np.shape(value) for zone in zones for value in vars(zone).values()]
    shape = np.broadcast_shapes((cells, 1), np.shape(top), np.shape(bottom), *shapes)
    top, bottom = np.atleast_2d(top), np.atleast_2d(bottom)
    deepest = bottom.max(axis=0)
    from_left, from_right = np.zeros(shape), np.zeros(shape)
    for zone in zones:
        reach = zone.half_width(deepest)
        first, stop = np.searchsorted(edges, [np.min(zone.at - reach), np.max(zone.at + reach)])
        near = slice(max(first - 1, 0), min(stop, cells))
        start, end = edges[:-1][near, None] - zone.at, edges[1:][near, None] - zone.at
        upper, lower = (zone.half_width(z[near] if len(z) > 1 else z) for z in (top, bottom))
        share = (_soaked_length(end, upper, lower) - _soaked_length(start, upper, lower)) / (end - start)
        is_left = start + end > 0
        np.maximum(from_left[near], share * is_left, out=from_left[near])
        np.maximum(from_right[near], share * ~is_left, out=from_right[near])
    share = from_left + from_right
    return np.where(share > 1 - _ROUNDING, 1.0, share)


def _soaked_length(x: Floats, upper: Value, lower: Value) -> Floats:
    """Mean soaked length from the zone's centre out to `x`, signed, as its half-width grows linearly."""
    distance = np.abs(x)
    near, far = np.minimum(upper, distance), np.minimum(lower, distance)
    widening = (far - near) / np.maximum(lower - upper, _ROUNDING)
    return np.sign(x) * (far - widening * (far - near) / 2)
