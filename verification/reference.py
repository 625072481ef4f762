"""One reference result. The tests assert it, and the verification page shows it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Reference:
    """`compute` must come within `tolerance` of `expected`: relatively, unless that is `absolute`.

    With `at_most`, it must only not exceed `expected`. With no tolerance, the figure is shown and not judged.
    """

    name: str
    source: str
    expected: float
    compute: Callable[[], float]
    tolerance: float | None
    absolute: bool = False
    at_most: bool = False
    printed: float | None = None
    """What the source printed, where that is not `expected`."""

    def error(self, value: float) -> float:
        """In the terms of `tolerance`."""
        return value - self.expected if self.absolute else value / self.expected - 1

    def holds(self, value: float) -> bool:
        """Whether a computed value agrees. NaN never does."""
        error = self.error(value)
        return (error if self.at_most else abs(error)) <= (
            float("inf") if self.tolerance is None else self.tolerance
        )


@dataclass(frozen=True)
class Group:
    """A table of the page, with the `text` above it that gives the case and explains each difference."""

    title: str
    text: str
    references: Sequence[Reference]
    slow: bool = False
    """Left to `make verify`: it takes long, or needs a program that the tests do not install."""
