"""The case file's tables on reliability."""

from typing import Annotated

from fepipe.arrays import Value
from fepipe.case.values import Physical, Section
from fepipe.io import quantities as q


class ReliabilitySection(Section):
    """`[reliability]`"""

    target_pf: Annotated[float, Physical(q.NUMBER, above=0, below=1, may_be_random=False)] = 1e-6
    model_factor: Annotated[Value, Physical(q.NUMBER, above=0, usual=(0.3, 3))] = 1.0
