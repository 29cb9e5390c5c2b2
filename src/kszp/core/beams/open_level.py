"""Measures one beam's level while it is open, and holds what `ranging.py` remembers of it."""

from collections import deque
from dataclasses import dataclass, field

from kszp.core.beams.ranges import NEXT_BELOW, PREVIOUS_FROM, WEAK_BELOW
from kszp.core.checkpointing import Checkpointed, kept

SAMPLE_EVERY_S, SAMPLES = 0.5, 8  # a level is believed once it has lasted about 4 s
CALM = 0.125  # the half-width of the calm band, as a share of the level
_NO_BAND = (1.0, 0.0)

Snapshot = tuple[float, ...]
"""Every beam's open level at one time."""


@dataclass(slots=True)
class BeamLevel(Checkpointed):
    KEPT = kept(
        "level anchor stepped_at overlap samples low_s weak_s undo undo_left_s "
        "undo_samples calm was_calm",
        leaking_samples="stray_samples",
    )

    level: float  # its steady open level
    anchor: Snapshot  # every beam's level, when this one's was last known to be right
    stepped_at: float
    overlap: int | None  # the last step was between this range and the next, in either direction
    samples: deque[float] = field(default_factory=lambda: deque(maxlen=SAMPLES))
    low_s: float = 0.0  # for how long the level has called for the next range
    weak_s: float = 0.0
    stray_samples: int = 0  # in a row, while the open beams showed it to be blocked
    undo: tuple[int, Snapshot] | None = None  # its range and anchor before the last step back
    undo_left_s: float = 0.0
    undo_samples: int = 0
    calm: tuple[float, float] = _NO_BAND
    was_calm: bool = False

    def calm_band(self, now: int) -> tuple[float, float]:
        """The band of levels that would change nothing. A sample in it is skipped, for speed."""
        low, high = self.level * (1 - CALM), self.level * (1 + CALM)
        settled = len(self.samples) == SAMPLES and not self.undo
        safe = max(NEXT_BELOW[now], WEAK_BELOW) <= low < high < PREVIOUS_FROM[now]
        return (low, high) if settled and safe else _NO_BAND

    def unsettle(self) -> None:
        """Make sure that the next sample is not skipped."""
        self.calm = _NO_BAND

    def start_again(self, level: float, anchor: Snapshot) -> None:
        self.level, self.anchor, self.undo = level, anchor, None
        self.samples.clear()
        self.calm, self.was_calm = _NO_BAND, False

    def measure(self, level: int, elapsed_s: float) -> None:
        """The steady level falls with the median, but rises only when every sample has."""
        if self.was_calm:  # the skipped samples all read about this level
            self.was_calm = False
            self.samples.extend([self.level] * SAMPLES)
        self.samples.append(level)
        self.stray_samples = self.undo_samples = 0
        if len(self.samples) == SAMPLES:
            ordered = sorted(self.samples)
            self.level = min(ordered[SAMPLES // 2], max(self.level, ordered[0]))
        if self.undo:
            self.undo_left_s -= elapsed_s
            if self.undo_left_s <= 0:
                self.undo = None
