"""The case file's tables on corrosion."""

from typing import Annotated, Literal

from fepipe.arrays import Value
from fepipe.case.section import Section, TableKeys
from fepipe.case.values import Physical
from fepipe.io import quantities as q

_DEPTH = Physical(q.SHORT_LENGTH, least=0, usual=(0, 0.05))
_EXTENT = Physical(q.SHORT_LENGTH, above=0, usual=(0.001, 20))
_RATE = Physical(q.CORROSION_RATE, least=0, usual=(0, 0.005 / q.YEAR))
_TIME = Physical(q.DURATION, above=0, most=500 * q.YEAR, may_be_random=False)

Column = Literal["at", "depth", "length", "width", "clock"]


class Defect(Section):
    """`[[corrosion.defects]]`"""

    at: Annotated[float, Physical(q.LENGTH, may_be_random=False)]
    depth: Annotated[Value, _DEPTH]
    length: Annotated[Value, _EXTENT]
    width: Annotated[Value | None, _EXTENT] = None
    clock: Annotated[float | None, Physical(q.NUMBER, least=0, most=12, may_be_random=False)] = None


class Listing(TableKeys):
    """`[corrosion.listing]`"""

    columns: dict[Column, str] | None = None
    units: dict[Column, str] | None = None
    start: Annotated[float, Physical(q.LENGTH, may_be_random=False)] = 0.0


class Pits(Section):
    """`[corrosion.pits]`"""

    density: Annotated[float, Physical(q.PER_LENGTH, above=0, may_be_random=False)]
    depth: Annotated[Value, _DEPTH]
    length: Annotated[Value, _EXTENT]
    width: Annotated[Value | None, _EXTENT] = None


class Corrosion(Section):
    """`[corrosion]`. Times count from the inspection."""

    age: Annotated[float | None, _TIME] = None
    horizon: Annotated[float, _TIME] = 30 * q.YEAR
    elapsed: Annotated[Value, Physical(q.DURATION, least=0)] = 0.0
    exponent: Annotated[Value, Physical(q.NUMBER, above=0, most=3)] = 1.0
    general_loss: Annotated[Value, _DEPTH] = 0.0
    general_rate: Annotated[Value, _RATE] = 0.0
    rate: Annotated[Value | None, _RATE] = None
    depth_error: Annotated[Value, Physical(q.SHORT_LENGTH, usual=(-0.01, 0.01))] = 0.0
    leak_depth: Annotated[float, Physical(q.NUMBER, above=0, most=1, may_be_random=False)] = 0.8
    defects: tuple[Defect, ...] = ()
    listing: Listing | None = None
    pits: Pits | None = None

    def growth(self, rate: Value) -> Value:
        """The depth gained in the `elapsed` time, where depth goes as age ** exponent and now grows at `rate`."""
        if self.age is None:
            return rate * self.elapsed
        return rate * self.age / self.exponent * ((1 + self.elapsed / self.age) ** self.exponent - 1)

    def grown(self, depth: Value) -> Value:
        """A defect's depth after the `elapsed` time. Without a `rate`, it goes on as it has grown so far."""
        own = self.exponent * depth / (self.age or 1.0)
        return depth + self.growth(own if self.rate is None else self.rate)
