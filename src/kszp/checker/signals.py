"""Reads what the railway says for certain, by contacts or by APPS, and where a train may be."""

from collections.abc import Sequence

from kszp.checker.checkpointing import LONG_AGO, Checkpointed
from kszp.checker.scan import Contact, Scan, Telegram

UNREAD_S = 1.5  # by then an input that can't be read has taken its restrictive value (F4, A3)
SECTION_HOLDS_S = 7.0  # a lost shunt of 5.2 s, and a value that is kept while it can't be read
_ST, _PV, _IP, _PP, _WRK, _AO = 1, 2, 4, 8, 32, 128


class RailwayInputs(Checkpointed):
    def __init__(self, tracks: int) -> None:
        self.notice = False
        self.in_force = False
        """T and PT are in force, because there is no emergency opening."""
        self.no_apps = False
        self.occupied = [True] * tracks
        """By track: its section may hold a train."""
        self.train_may_hide = True
        """A section may hold a train, which may have come under notice or with the road closed."""
        self.reset_released = self.reset_held = False
        self.occupied_at = [LONG_AGO] * tracks
        self.announced_at = self.notice_read_at = self.opening_read_at = LONG_AGO

    def start_again(self, t: float) -> None:
        """Assume that a train may have come, as nothing is known of the time before this scan."""
        self.occupied_at = [t] * len(self.occupied)
        self.announced_at = self.notice_read_at = self.opening_read_at = t

    def read(self, scan: Scan) -> None:
        t, inputs = scan.t, scan.inputs
        notice, closed, opened = inputs.notice, inputs.closed, inputs.emergency_open
        occupied = inputs.track_occupied
        if scan.apps:
            notice, closed, occupied, opened = _said_by(scan.apps)
        self.no_apps = notice is None and bool(scan.apps)
        if notice is True or notice is False:
            self.notice, self.notice_read_at = notice, t
        elif t - self.notice_read_at > UNREAD_S:
            self.notice = True
        if opened is True or opened is False:
            self.in_force, self.opening_read_at = not opened, t
        elif t - self.opening_read_at > UNREAD_S:
            self.in_force = True

        if notice is not False or closed is not False:
            self.announced_at = t
        if occupied is True or True in scan.sections or True in self.occupied:
            self._follow_sections(t, scan.sections or [occupied] * len(self.occupied))
        held, reset = self.reset_held, inputs.reset
        self.reset_released = held and reset is False
        self.reset_held = reset is True or (held and reset is not False)

    def _follow_sections(self, t: float, sections: Sequence[Contact]) -> None:
        pairs = zip(sections, self.occupied_at, strict=False)
        self.occupied_at = [t if reads is True else at for reads, at in pairs]
        self.occupied = [t - at <= SECTION_HOLDS_S for at in self.occupied_at]
        is_announced = self.train_may_hide or t - self.announced_at <= SECTION_HOLDS_S
        self.train_may_hide = is_announced and True in self.occupied


def _said_by(telegrams: Sequence[Telegram]) -> tuple[Contact, Contact, Contact, Contact]:
    """Notice, closed, occupied and emergency opening, by the usable computers (A1, A2)."""
    good = {
        each.sender: each.flags
        for each in telegrams
        if each.flags is not None and each.flags & _ST and each.flags & _WRK
        if each.age_s is not None and each.age_s <= 0.5
        if each.age_s + (each.round_trip_s or 0) <= 0.9
    }
    said = [good[n] for a, b in ((1, 2), (3, 4)) if a in good and b in good for n in (a, b)]
    if not said:
        return None, None, None, None
    notice, closed, occupied = (any(not flags & bit for flags in said) for bit in (_IP, _PV, _PP))
    return notice, closed, occupied, all(not flags & _AO for flags in said)
