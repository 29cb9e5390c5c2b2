"""Two simple detectors to compare with. They are given the controller's own dark beams."""

from kszp.core.state import State
from kszp.core.timers import BitTimers, Timer
from kszp.site.geometry import STATIONARY_S, STATIONARY_UNDER_NOTICE_S


class SimpleDetectors:
    """Both wait 9.5 or 19 s, and take an occupied section under notice for a train."""

    def __init__(self) -> None:
        self._any, self._each = Timer(), BitTimers()

    def verdicts(self, state: State) -> tuple[bool, bool]:
        """The verdict of one timer on any beam, and that of a timer for each beam."""
        t, inputs, dark = state.t, state.inputs, state.blocked_beams | state.unknown_beams
        if inputs.notice and inputs.track_occupied:
            dark = 0
        self._any.update(bool(dark), t)
        self._each.update(dark, t)
        wait_s = STATIONARY_UNDER_NOTICE_S if inputs.notice else STATIONARY_S
        return self._any.reached(t, wait_s), bool(self._each.reached(t, wait_s))
