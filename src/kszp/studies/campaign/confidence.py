"""Exact 95 % confidence bounds for counts."""

import math
from collections.abc import Callable

import numpy as np


def share_at_most(count: int, trials: int) -> float:
    """Clopper and Pearson's upper bound, one-sided."""
    if count >= trials:
        return 1.0
    k = np.arange(count + 1)
    ways = np.concatenate(([0], np.cumsum(np.log((trials - k[:-1]) / k[1:]))))
    return _falls_to(
        0.05, lambda p: np.exp(ways + k * math.log(p) + (trials - k) * math.log1p(-p)).sum(), 1.0
    )


def mean_between(count: int) -> tuple[float, float]:
    """Garwood's two-sided interval for a Poisson mean."""

    def chance_of_up_to(most: int) -> Callable[[float], float]:
        k = np.arange(most + 1)
        factorials = np.cumsum(np.log(np.maximum(k, 1)))
        return lambda mean: np.exp(k * math.log(mean) - mean - factorials).sum()

    above = 2 * count + 10.0
    low = _falls_to(0.975, chance_of_up_to(count - 1), above) if count else 0.0
    return low, _falls_to(0.025, chance_of_up_to(count), above)


def _falls_to(wanted: float, falling: Callable[[float], float], high: float) -> float:
    low = 0.0
    for _ in range(48):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > wanted else (low, middle)
    return high
