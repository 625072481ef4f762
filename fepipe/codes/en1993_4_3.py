"""EN 1993-4-3 (2007): the limit on differential settlement, as Pichugin, Zima and Vynnykov quote it."""

import numpy as np

from fepipe.arrays import Floats

SETTLEMENT_LIMIT = 0.1
SETTLEMENT_WINDOW = 40.0


def differences_in_window(x: Floats, settlement: Floats, window: float = SETTLEMENT_WINDOW) -> Floats:
    """For each node, the largest difference to a point within `window` ahead, or just that far behind.

    `settlement` is (nodes, samples), and linear between the nodes `x`.
    Of the two points that differ most, one is a node, and the other is a node or a full window away.
    """
    largest = np.zeros_like(settlement)
    for far in (x - window, x + window):
        place = np.interp(far, x, np.arange(x.size))
        left = np.minimum(place.astype(int), x.size - 2)
        share = (place - left)[:, None]
        there = (1 - share) * settlement[left] + share * settlement[left + 1]
        np.maximum(largest, np.abs(there - settlement), out=largest)

    # Extremes over runs of 2, 4, 8 ... nodes; two overlapping runs cover any window.
    stop = np.searchsorted(x, x + window, side="right")
    count = stop - np.arange(x.size)
    high, low, run = settlement, settlement, 1
    while 2 * run <= count.max():
        high, low = np.maximum(high[:-run], high[run:]), np.minimum(low[:-run], low[run:])
        run *= 2
        i = np.flatnonzero((count >= run) & (count < 2 * run))
        j = stop[i] - run
        above = np.maximum(high[i], high[j]) - settlement[i]
        below = settlement[i] - np.minimum(low[i], low[j])
        largest[i] = np.maximum(largest[i], np.maximum(above, below))
    return largest
