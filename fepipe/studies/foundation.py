"""The Vlasov foundation of a case: the settlement of its ground, and the springs that tie the pipe to it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fepipe.arrays import Floats, Value
from fepipe.case.model import Case
from fepipe.fe.trough import lay_troughs
from fepipe.soil import vlasov
from fepipe.soil.loess import Stratum
from fepipe.soil.profile import profile_of, settlement_at
from fepipe.soil.soaking import Zone
from fepipe.soil.springs import Springs
from fepipe.studies import site


class Support(NamedTuple):
    """w = settlement + compliance * q, each as (places, samples)."""

    settlement: Floats
    compliance: Floats

    def springs(self) -> Springs:
        """As one straight entry."""
        knee = self.settlement / self.compliance
        np.negative(knee, out=knee)
        return Springs(self.compliance[:, None], knee[:, None], np.ones((1, 1, 1)), np.zeros(1, np.int64), 1)


def troughs_of(
    case: Case,
    fit: vlasov.Constants = vlasov.FITTED,
    strata_at: Callable[[Case, Floats], list[Stratum]] = site.strata_at,
) -> list[tuple[Zone, vlasov.Trough]]:
    """Each zone with its section, in the layers that lie under its source."""
    water, axis, diameter = site.water_of(case), site.axis(case), case.pipe.diameter
    return [
        (
            zone,
            vlasov.trough_of(strata_at(case, np.atleast_2d(zone.at)), zone, water.table, axis, diameter, fit),
        )
        for zone in water.zones
    ]


def support_at(
    case: Case,
    x: Floats,
    fit: vlasov.Constants = vlasov.FITTED,
    strata_at: Callable[[Case, Floats], list[Stratum]] = site.strata_at,
) -> Support:
    """At the rising chainages `x`: the plain column of the ground there, and the zones' troughs on top."""
    axis = site.axis(case)
    ground = profile_of(strata_at(case, x[:, None]), vlasov.natural_wetness(site.water_of(case).table))
    settlement, softening = lay_troughs(x, troughs_of(case, fit, strata_at))
    return Support(
        _onto(np.add, settlement, settlement_at(ground, axis)),
        _onto(np.multiply, softening, vlasov.spring_compliance(ground, axis, case.pipe.diameter, fit)),
    )


def _onto(operation: np.ufunc, array: Floats, value: Value) -> Floats:
    """In place where the array has the samples already, which spares a large copy."""
    fits = np.broadcast_shapes(array.shape, np.shape(value)) == array.shape
    return operation(array, value, out=array if fits else None)
