"""The largest reading of each period of a log, and from those the largest of a service life."""

from dataclasses import dataclass, replace

import numpy as np

from fepipe.arrays import Floats
from fepipe.errors import InputError
from fepipe.io.tables.dates import DAY
from fepipe.records.families import Assessment, assess
from fepipe.records.intervals import usual_step
from fepipe.records.laws import Law
from fepipe.records.sources import Log

FEWEST = 5
_COVERED = 0.8


@dataclass(frozen=True)
class Maxima:
    """`values` are the maxima of the periods that begin at `starts`. Times are in seconds."""

    period: float
    starts: Floats
    values: Floats
    incomplete: int
    """Periods that have readings, but too few to count."""
    gumbel: Assessment | None
    """None for too few maxima, or equal ones."""

    def over(self, life: float) -> Law | None:
        """The largest of life / period independent maxima: the Gumbel mode moves by scale * ln(N)."""
        if self.gumbel is None:
            return None
        law = self.gumbel.fits[0].law
        return replace(law, centre=law.centre + law.spread * np.log(life / self.period))


def maxima_of(log: Log, period: float) -> Maxima:
    """Periods of whole days start at midnight, others at the first reading. Each must be 80 % logged."""
    step = usual_step(log.time)
    if period < 2 * step:
        raise InputError(
            f"--period is shorter than two steps of the log, which are {step / 3600:.4g} h each. "
            "Give a longer one."
        )
    origin = log.time[0] - (log.time[0] % DAY if log.dated and period % DAY == 0 else 0)
    index = np.floor((log.time - origin) / period + 1e-9)
    firsts = np.flatnonzero(np.diff(index, prepend=-1))
    # A reading stands for the time up to the next, unless a gap follows it.
    spans = np.append(np.diff(log.time), step)
    covered = np.add.reduceat(np.where(spans > 5 * step, step, spans), firsts) >= _COVERED * period
    values = np.maximum.reduceat(log.values, firsts)[covered]
    gumbel = assess(values, ["gumbel"]) if values.size >= FEWEST else None
    starts = origin + period * index[firsts][covered]
    return Maxima(period, starts, values, int((~covered).sum()), gumbel if gumbel and gumbel.fits else None)
