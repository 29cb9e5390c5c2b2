"""What lasts for a while, and what changes at a moment."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Span:
    at_s: float
    until_s: float

    def holds(self, t: float) -> bool:
        return self.at_s <= t < self.until_s


@dataclass(frozen=True)
class Change:
    """Inputs, or weather that moves evenly to these values over `over_s`."""

    at_s: float
    values: Mapping[str, float]
    over_s: float = 0.0
