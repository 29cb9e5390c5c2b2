"""The cab-signal codes: their pulses, and a locomotive's decoder."""

from bisect import bisect_right
from itertools import accumulate

CODES = {"Z": "З", "Zh": "Ж", "KZh": "КЖ"}
# Pulse, pause, pulse and so on, in milliseconds.
PULSES_MS = {
    "KPTSh-5": {
        "Z": (320, 160, 180, 160, 180, 600),
        "Zh": (340, 160, 340, 760),
        "KZh": (200, 600, 200, 600),
    },
    "KPTSh-7": {
        "Z": (320, 140, 200, 140, 200, 800),
        "Zh": (300, 140, 560, 800),
        "KZh": (260, 640, 260, 640),
    },
}
_EDGES_MS = {
    (transmitter, code): list(accumulate(lengths))
    for transmitter, codes in PULSES_MS.items()
    for code, lengths in codes.items()
}
_BY_PULSES = {3: "Z", 2: "Zh", 1: "KZh"}
LONG_PAUSE_S, LOST_AFTER_S = 0.4, 3.6  # both assumed; the second is two cycles


def is_pulse(transmitter: str, code: str | None, t: float) -> bool:
    if not code:
        return False
    edges_ms = _EDGES_MS[transmitter, code]
    return bisect_right(edges_ms, round(1000 * t) % edges_ms[-1]) % 2 == 0


class CabDecoder:
    """It counts the pulses between long pauses, and believes two groups that are alike."""

    def __init__(self, t: float) -> None:
        self.code: str | None = None
        self.is_fresh = self.is_lost = False
        self._pulses = self._last_group = 0
        self._was_on, self._on_at = False, t

    def pass_signal(self) -> None:
        """Marks the code as stale, since it told of the signal that has just been passed."""
        self.is_fresh, self._last_group = False, 0

    def feel(self, t: float, is_on: bool) -> None:
        """Takes one sample of the current in the rails. Call it at least every 0.1 s."""
        if is_on:
            self._pulses += not self._was_on
            self._on_at = t
        elif self._pulses and t - self._on_at >= LONG_PAUSE_S:
            if self._pulses == self._last_group and self._pulses in _BY_PULSES:
                self.code, self.is_fresh, self.is_lost = _BY_PULSES[self._pulses], True, False
            self._last_group, self._pulses = self._pulses, 0
        elif t - self._on_at >= LOST_AFTER_S:
            self.code, self.is_fresh, self.is_lost, self._last_group = None, False, True, 0
        self._was_on = is_on
