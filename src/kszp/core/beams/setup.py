"""The setup modes, in which the technician sets the ranges for up to half an hour (rule B4).

Modes 0 to 3 force that range on every beam. Mode A lets each beam find its range quickly, blocked
or not. Either could tune a standing vehicle away, so the detector must be switched off, and the
command counts as the technician's confirmation that the zone is clear.
"""

from kszp.core.beams.channels import Beams
from kszp.core.beams.ranging import Ranging
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.phrase import Phrase
from kszp.core.scan import COMMAND_LASTS_S, Command
from kszp.core.state import Event
from kszp.core.state_machines import RangeMode
from kszp.core.timers import LONG_AGO, reached

AUTOMATIC_STEP_S = 1.0
SETTLES_WITHIN_S = 4.0  # three steps reach any range
OUT_OF_TIME = "finished: some beams were unknown or did not settle"
CONFIRMED = "accepted: the technician confirms that the zone is clear"
REFUSED_WHILE_ON = Phrase("refused: {}", "the detector is switched on")


class Setup(Checkpointed):
    KEPT = kept("began_at wanted finished", mode="_mode", stepped_at="_stepped_at")

    def __init__(self, ranging: Ranging, events: list[Event]) -> None:
        self._ranging, self._events = ranging, events
        self._mode = RangeMode()
        self.began_at = self._stepped_at = LONG_AGO
        self.wanted, self.finished = "", False

    @property
    def active(self) -> bool:
        return self._mode.state != "standard"

    def obey(self, t: float, command: Command | None, switched_off: bool, reset: bool) -> None:
        wanted = command.range if command else None
        if self.active:
            for applies, why in (
                (not switched_off, "the detector is switched on"),
                (reset, "reset"),
                (wanted == "R", "command R"),
                (reached(t, self.began_at, COMMAND_LASTS_S), "30 minutes are over"),
            ):
                if applies:
                    self._ranging.resume(t)
                    self._mode.end_setup()
                    self._events.append(Event("command", "setup", Phrase("ended: {}", why)))
                    break
        if wanted is None or wanted == "R":
            return
        subject = Phrase("setup {}", wanted)
        if not switched_off:
            self._events.append(Event("command", subject, REFUSED_WHILE_ON))
            return
        if wanted == "A":
            self._mode.automate()
        else:
            self._mode.force()
            self._ranging.set_all([wanted] * len(self._ranging.ranges))
        self._ranging.restart(t, standard=False, guarded=wanted != "A")
        self.began_at, self.wanted, self.finished = t, str(wanted), False
        self._events.append(Event("command", subject, CONFIRMED))

    def step(self, t: float, beams: Beams, used: int) -> None:
        """Run mode A. It stops once the ranges settle, as a vehicle may come after that."""
        if self._mode.state != "automatic" or self.finished:
            return
        if reached(t, self._stepped_at, AUTOMATIC_STEP_S):
            self._stepped_at = t
            before = self._ranging.ranges
            self._ranging.step_all(beams.levels, used & ~beams.unknown)
            is_settled = self._ranging.ranges == before and not beams.unknown
            if is_settled or reached(t, self.began_at, SETTLES_WITHIN_S):
                self.finished = True
                self._ranging.restart(t)
                what = "finished: no beam needs another step" if is_settled else OUT_OF_TIME
                self._events.append(Event("command", Phrase("setup {}", "A"), what))
