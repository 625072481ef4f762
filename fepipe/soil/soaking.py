"""Which part of the ground the water has reached."""

from dataclasses import dataclass

import numpy as np

from fepipe.arrays import Floats, Value

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Zone:
    """Soil that one source has soaked. For a surface source across the pipe, that is where

        |x - at| < width / 2 + z * tan(angle)

    A buried source counts z from its `depth`. A source `offset` to one side wets the pipe's plane where
    its cone reaches it. One that crosses at another angle than square is seen stretched along the pipe.
    """

    at: Value
    width: Value
    angle: Value
    depth: Value = 0.0
    offset: Value = 0.0
    crossing: Value = np.pi / 2
    front: Value = np.inf
    """The depth that the water has reached."""
    saturation: Value = 1.0
    """The share of the full change from dry to soaked."""

    @property
    def top(self) -> Value:
        """The least depth at which the pipe's plane is wet."""
        return self.depth + self.offset / np.maximum(np.tan(self.angle), _ROUNDING)

    def half_width(self, depth: Value) -> Value:
        """Half the soaked length along the pipe, at a depth below `top`."""
        spread = np.maximum(depth - self.depth, 0) * np.tan(self.angle)
        return (self.width / 2 + np.sqrt(np.maximum(spread**2 - self.offset**2, 0))) / np.sin(self.crossing)


@dataclass(frozen=True)
class Water:
    """All the water in the ground: the zones, and groundwater risen to the depth `table`."""

    zones: list[Zone]
    table: Value | None = None

    def share(self, edges: Floats, top: Value, bottom: Value) -> Floats:
        """The soaked share of the area of each cell between two depths, as (cells, samples).

        Cells lie between consecutive `edges`.
        """
        if self.table is None:
            return _zones_share(self.zones, edges, top, bottom, bottom - top)
        level = np.clip(self.table, top, bottom)
        drowned = (bottom - level) / np.maximum(bottom - top, _ROUNDING)
        return drowned + _zones_share(self.zones, edges, top, level, bottom - top)


def _zones_share(zones: list[Zone], edges: Floats, top: Value, bottom: Value, height: Value) -> Floats:
    """Where zones overlap, the largest from the left and from the right add up, to at most the wetter one."""
    cells = edges.size - 1
    shapes = {np.shape(value) for zone in zones for value in vars(zone).values()}
    shape = np.broadcast_shapes((cells, 1), np.shape(top), np.shape(bottom), *shapes)
    depths = [np.atleast_2d(depth) for depth in (top, bottom, np.maximum(height, _ROUNDING))]
    deepest = depths[1].max(axis=0)
    from_left, from_right, wettest = np.zeros((3, *shape))
    for zone in zones:
        reach = zone.half_width(deepest)
        first, stop = np.searchsorted(edges, [np.min(zone.at - reach), np.max(zone.at + reach)])
        near = slice(max(first - 1, 0), min(stop, cells))
        upper, lower, full = (depth[near] if len(depth) > 1 else depth for depth in depths)
        upper, lower = np.clip(zone.top, upper, lower), np.clip(zone.front, upper, lower)
        start, end = edges[:-1][near, None] - zone.at, edges[1:][near, None] - zone.at
        narrow, wide = zone.half_width(upper), zone.half_width(lower)
        length = _soaked_length(end, narrow, wide) - _soaked_length(start, narrow, wide)
        share = zone.saturation * length / (end - start) * np.maximum(lower - upper, 0) / full
        is_left = start + end > 0
        np.maximum(from_left[near], share * is_left, out=from_left[near])
        np.maximum(from_right[near], share * ~is_left, out=from_right[near])
        np.maximum(wettest[near], zone.saturation * (share > 0), out=wettest[near])
    share = np.minimum(from_left + from_right, wettest * (depths[1] - depths[0]) / depths[2])
    return np.where(share > 1 - _ROUNDING, 1.0, share)


def _soaked_length(x: Floats, upper: Value, lower: Value) -> Floats:
    """Mean soaked length from the zone's centre out to `x`, signed, as its half-width grows linearly."""
    distance = np.abs(x)
    near, far = np.minimum(upper, distance), np.minimum(lower, distance)
    widening = (far - near) / np.maximum(lower - upper, _ROUNDING)
    return np.sign(x) * (far - widening * (far - near) / 2)
