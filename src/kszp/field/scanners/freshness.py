"""Proves how old a scan can be at the most.

Its arrival says nothing: it may have waited in a switch, in the kernel, or for this process. Two
facts give the earliest moment at which it can have been sent, by the controller's own clock:

- Bytes keep their order. What follows the answer to a question was sent after that question.
- The scanner's clock tells how much later each scan was sent than the one before.

So the scanner's clock only bridges the time between two answers, and needs no setting.
"""

SLOWEST_CLOCK = 0.999  # ten times worse than a poor crystal
LONGEST_STEP_S = 0.5  # a longer one is taken for a jump of the scanner's clock
JITTER_S = 0.1  # so is a step that would put the scan further than this into our future


class Freshness:
    def __init__(self, now: float, wraps_s: float) -> None:
        self._wraps_s = wraps_s
        self._sent_after = self._asked_at = now
        self._clock_s: float | None = None

    def answered(self, asked_at: float) -> None:
        """Notes that the answer has come to a question that was sent at this time."""
        self._asked_at = max(self._asked_at, asked_at)

    def sent_after(self, now: float, clock_s: float) -> float:
        """The earliest moment at which this scan can have been sent. Call it for every scan."""
        if self._clock_s is not None:
            step_s = (clock_s - self._clock_s) % self._wraps_s
            if step_s <= LONGEST_STEP_S and self._sent_after + step_s <= now + JITTER_S:
                self._sent_after = min(self._sent_after + step_s * SLOWEST_CLOCK, now)
        self._clock_s, self._sent_after = clock_s, max(self._sent_after, self._asked_at)
        return self._sent_after
