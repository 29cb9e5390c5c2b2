"""Decides what each wired contact is taken to say, and times the reset button (rules F4, F5).

A contact has two halves, of which exactly one should be closed. It is *doubtful* when it can't be
read, or when its halves are equal. It then keeps its value for half a second, and after that takes
the restrictive one. Equal halves for that long are also a fault.
"""

from collections.abc import Sequence

from kszp.core import codes
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.scan import Contact, Inputs
from kszp.core.timers import LONG_AGO, NamedTimers, exceeded, reached

HOLD_S = 0.5
RESET_FROM_S, RESET_UP_TO_S = 0.5, 10.0

RESTRICTIVE = Inputs(notice=True, closed=True)
# No verdict rests on the supplies, so no value is assumed for them.
_FIRST_SUPPLY = Inputs._fields.index("charger_failed")


class _ContactRow(Checkpointed):
    def __init__(self) -> None:
        self.faults: list[str] = []
        self._doubtful: NamedTimers[int] = NamedTimers()
        self._equal_halves: NamedTimers[int] = NamedTimers()

    def _time_doubts(
        self, t: float, last_t: float, read: Sequence[Contact]
    ) -> tuple[list[int], list[int], list[int]]:
        """Three lists of contacts: those that give no value in this scan, those that have given
        none for too long, and those whose halves have been equal for long enough to be a fault.
        """
        doubtful = [k for k, value in enumerate(read) if value is not True and value is not False]
        # A lost reply does not clear a contact whose halves were last seen equal.
        equal = [k for k in doubtful if read[k] is not None or k in self._equal_halves]
        held_up = exceeded(t, last_t, HOLD_S)  # then the last values are too old to keep
        lost = self._doubtful.exceeded(doubtful, t, HOLD_S, last_t if held_up else t)
        equal_for_long = self._equal_halves.exceeded(equal, t, HOLD_S)
        return doubtful, lost, [k for k in equal_for_long if read[k] is not None]


class Contacts(_ContactRow):
    """The contacts that `Inputs` names."""

    KEPT = kept(
        "inputs faults reset unread",
        doubtful="_doubtful",
        equal_halves="_equal_halves",
        pressed_at="_pressed_at",
        was_released="_was_released",
        settled="_settled",
    )

    def __init__(self) -> None:
        super().__init__()
        self.inputs = RESTRICTIVE
        self.reset = False  # true for the one scan in which a proper press ends
        self.unread: tuple[str, ...] = Inputs._fields
        """Inputs that prove nothing: not yet read, or doubtful for too long to keep their value."""
        self._pressed_at = LONG_AGO  # so a button found pressed at start-up resets nothing
        self._was_released = self._settled = False

    def step(self, t: float, last_t: float, read: Inputs) -> None:
        if self._settled and read == self.inputs and not self.unread:
            return
        doubtful, lost, equal = self._time_doubts(t, last_t, read)
        self.faults = [codes.contact(k, both_closed=read[k] == "both_closed") for k in equal]
        names = Inputs._fields
        self.unread = tuple(names[k] for k in doubtful if k in lost or names[k] in self.unread)
        taken = read
        if doubtful:
            values = list(read)
            for k in doubtful:
                values[k] = RESTRICTIVE[k] if k in lost and k < _FIRST_SUPPLY else self.inputs[k]
            taken = Inputs(*values)

        self.reset = (
            self.inputs.reset is True
            and read.reset is False  # a button that can no longer be read was not seen released
            and reached(t, self._pressed_at, RESET_FROM_S)
            and not exceeded(t, self._pressed_at, RESET_UP_TO_S)
        )
        if taken.reset and not self.inputs.reset:
            self._pressed_at = t if self._was_released else LONG_AGO
        self._was_released = read.reset is False or (self._was_released and not taken.reset)
        self.inputs, self._settled = taken, not doubtful and not self.reset


class NumberedContacts(_ContactRow):
    """A row of like contacts, such as one section for each track.

    If `is_restrictive`, one that stays doubtful becomes false. Otherwise it keeps its last value.
    """

    KEPT = kept("values faults", doubtful="_doubtful", equal="_equal_halves", settled="_settled")

    def __init__(self, first_source: int, *, is_restrictive: bool) -> None:
        super().__init__()
        self._first_source, self._is_restrictive = first_source, is_restrictive
        self.values: tuple[bool, ...] = ()
        self._settled = True

    def step(self, t: float, last_t: float, read: tuple[Contact, ...]) -> None:
        if self._settled and read == self.values:
            return
        doubtful, lost, equal = self._time_doubts(t, last_t, read)
        self.faults = [
            codes.equal_halves(self._first_source + k, both_closed=read[k] == "both_closed")
            for k in equal
        ]
        held = [k for k in doubtful if not (self._is_restrictive and k in lost)]
        last = self.values + (False,) * len(read)
        self.values = tuple(last[k] if k in held else each is True for k, each in enumerate(read))
        self._settled = not doubtful
