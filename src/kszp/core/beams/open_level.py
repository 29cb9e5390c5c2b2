"""One beam's steady open level, and what its ranging remembers."""

from collections import deque
from dataclasses import dataclass, field

from kszp.core.beams.ranges import NEXT_BELOW, PREVIOUS_FROM, WEAK_BELOW
from kszp.core.checkpointing import Checkpointed, kept

SAMPLE_EVERY_S, SAMPLES = 0.5, 8  # a level is believed once it has lasted about 4 s
CALM = 0.125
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
    anchor: Snapshot  # from when that was last known to be right
    stepped_at: float
    overlap: int | None  # the last step was between this range and the next
    samples: deque[float] = field(default_factory=lambda: deque(maxlen=SAMPLES))
    low_s: float = 0.0
    weak_s: float = 0.0
    stray_samples: int = 0
    undo: tuple[int, Snapshot] | None = None  # its range and anchor before the last step back
    undo_left_s: float = 0.0
    undo_samples: int = 0
    calm: tuple[float, float] = _NO_BAND
    was_calm: bool = False

    def calm_band(self, now: int) -> tuple[float, float]:
        """The levels that would tell nothing new, which spares most samples any work."""
        low, high = self.level * (1 - CALM), self.level * (1 + CALM)
        settled = len(self.samples) == SAMPLES and not self.undo
        safe = max(NEXT_BELOW[now], WEAK_BELOW) <= low < high < PREVIOUS_FROM[now]
        return (low, high) if settled and safe else _NO_BAND

    def unsettle(self) -> None:
        """The next sample is looked at, whatever it is."""
        self.calm = _NO_BAND

    def start_again(self, level: float, anchor: Snapshot) -> None:
        self.level, self.anchor, self.undo = level, anchor, None
        self.samples.clear()
        self.calm, self.was_calm = _NO_BAND, False

    def measure(self, level: int, elapsed_s: float) -> None:
        """The steady level falls with the median, but rises only when every sample has."""
        if self.was_calm:  # every sample that was passed over said this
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
