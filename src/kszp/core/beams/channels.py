"""Turns the two channels' levels into beams that are open, blocked or unknown.

Each channel is judged by itself, and a beam is open only if both say so (B1). A reflection can open
a blocked beam for an instant, so it stays dark until two sweeps running have found it open (V7).
This file also finds readings that are too old (F1, F2), channels that disagree (F3), and a signal
at a time when no transmitter should emit (F7).
"""

from collections.abc import Sequence
from itertools import compress

from kszp.core import codes
from kszp.core.beams.layout import Layout
from kszp.core.beams.ranging import Ranging
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.evidence import LIFT_AFTER_S, READING_GOOD_S
from kszp.core.scan import CHANNEL_A_LINE, CHANNEL_B_LINE, RECEIVERS, Levels, Scan
from kszp.core.timers import LONG_AGO, BitTimers, exceeded
from kszp.site.bitsets import members
from kszp.site.geometry import STATIONARY_UNDER_NOTICE_S

DISAGREE_S = 1.0
# Two levels this close, on either side of a threshold, are the same measurement.
SAME_LEVEL_RATIO = 1.25


class Channel(Checkpointed):
    """One of the two independent channels."""

    KEPT = kept("levels known open open_twice missed stale", unread="_unread")

    def __init__(self, line: int, layout: Layout) -> None:
        self.line, self._layout = line, layout
        self.levels: Sequence[int] = [0] * len(layout.beams)  # the last that were read
        self.known = 0
        self.open = 0
        self.open_twice = 0
        self.missed = 0  # not read in this scan
        self.stale = 0  # not read for too long
        self._unread = BitTimers()

    def take(self, t: float, last_t: float, levels: Levels, late: bool) -> None:
        """Store the new levels, and forget old ones (F1). `late`: all are too old by now."""
        used, missed = self._layout.used, 0
        if None in levels:
            missed = used & sum(compress(self._layout.bits, [new is None for new in levels]))
            pairs = zip(levels, self.levels, strict=True)
            self.levels = [old if new is None else new for new, old in pairs]
        else:
            self.levels = levels  # type: ignore[assignment]
        if missed or late or self.missed or self.known != used:
            expired = used if late else self._unread.exceeded(t, READING_GOOD_S)
            self._unread.update(missed, last_t)
            self.missed, self.stale = missed, expired & missed
            self.distrust(expired)
            self.known |= used & ~missed

    def distrust(self, beams: int) -> None:
        self.known &= ~beams
        self.open &= ~beams

    def judge(self, bright: int, ranging: Ranging, stray: int, new_sweep: bool) -> None:
        """Decide which beams are open. Between its two thresholds a beam stays as it was (B1).

        `bright` are the beams at or above their open threshold, and `stray` are those that the
        stray-signal guards hold blocked whatever they read.
        """
        fresh, stays_open = self.known & ~self.missed, self.open & ~stray
        if faded := stays_open & ~bright:
            stays_open &= ~ranging.dim(self.levels, faded)
        self.open = stays_open | bright & fresh & ~stray
        self.open_twice = stays_open & (self.open_twice | fresh if new_sweep else self.open_twice)


class Beams(Checkpointed):
    """Both channels together. Its sets of beams are what the rest of this package works on."""

    KEPT = kept(
        "channels unknown dark lately_dark newly_blocked changed_at faults are_read_in_turn",
        dark_spells="dark_timers",
        was_blocked="_was_blocked",
        opening="_opening",
        disagreeing="_disagreeing",
    )

    def __init__(self, layout: Layout, ranging: Ranging) -> None:
        self._layout, self._ranging = layout, ranging
        self.channels = Channel(CHANNEL_A_LINE, layout), Channel(CHANNEL_B_LINE, layout)
        self.unknown = layout.used
        self.dark = layout.used
        """Not proved open by two successive readings on both channels."""
        self.lately_dark = layout.used
        """Not proved open for long enough to lift a verdict."""
        self.newly_blocked = 0
        """Blocked in this scan, for the first time since they were last proved open."""
        self._was_blocked = layout.used
        self.dark_timers = BitTimers()
        self.dark_timers.update(self.dark, LONG_AGO)  # what is dark at start-up counts as old (V6)
        self.changed_at = LONG_AGO
        self.faults: list[str] = []
        self.are_read_in_turn = False  # so this scan's readings are not all of one moment
        self._opening, self._disagreeing = BitTimers(), BitTimers()

    @property
    def levels(self) -> Sequence[int]:
        """The lower of the two channels' last readings."""
        a, b = self.channels[0].levels, self.channels[1].levels
        return a if a is b else [x if x < y else y for x, y in zip(a, b, strict=True)]

    @property
    def blocked(self) -> int:
        """Read as blocked. The other dark beams are unknown, or have only just opened."""
        a, b = self.channels
        return a.known & b.known & ~(a.open & b.open)

    @property
    def fresh(self) -> int:
        """Read in this scan, on either channel."""
        return ~(self.channels[0].missed & self.channels[1].missed)

    def step(self, scan: Scan, last_t: float, distrusted: int, zone_clear: bool) -> None:
        t, (a, b), ranging, used = scan.t, self.channels, self._ranging, self._layout.used
        late = exceeded(t, last_t, READING_GOOD_S)
        a.take(t, last_t, scan.levels, late)
        b.take(t, last_t, scan.levels if scan.levels_b is None else scan.levels_b, late)
        self.faults, self.are_read_in_turn = [], scan.partial
        if distrusted or any(scan.quiet) or any(scan.quiet_b):
            a.distrust(distrusted | self._jammed(scan.quiet))
            b.distrust(distrusted | self._jammed(scan.quiet_b))

        stray = 0
        if ranging.needs_stray_guard:
            standing = 0 if zone_clear else self.dark_timers.reached(t, STATIONARY_UNDER_NOTICE_S)
            stray = ranging.stray_beams(t, self.levels, used ^ self.dark, standing)
        bright = ranging.bright(a.levels)
        a.judge(bright, ranging, stray, t > last_t)
        b.judge(
            bright if b.levels is a.levels else ranging.bright(b.levels),
            ranging,
            stray,
            t > last_t,
        )
        if a.open != b.open or self._disagreeing.bits:
            self._compare_channels(t)

        if late:  # nothing was proved while no scan came
            self.dark_timers.update(used, last_t + READING_GOOD_S)
        dark, unknown = used ^ (a.open_twice & b.open_twice), used ^ (a.known & b.known)
        if dark != self.dark or late:
            self._note_change(t, last_t, dark, unknown)
        self.dark, self.unknown = dark, unknown
        self.newly_blocked = dark and self.blocked & ~self._was_blocked
        self._was_blocked = (self._was_blocked | self.newly_blocked) & dark
        if self._opening.bits:
            self.lately_dark ^= self._opening.reached(t, LIFT_AFTER_S) & ~(a.missed & b.missed)
            self._opening.update(self.lately_dark ^ dark, t)

    def _note_change(self, t: float, last_t: float, dark: int, unknown: int) -> None:
        """Update the timers. A beam only now confirmed open has been so since the last reading."""
        if moved := (dark ^ self.dark) & ~(unknown | self.unknown):
            self.changed_at = t if moved & dark else last_t
        self.dark_timers.update(dark, t)
        self.lately_dark |= dark
        self._opening.update(self.lately_dark ^ dark, last_t)

    def _jammed(self, quiet: Levels) -> int:
        """The beams whose receiver hears enough in the quiet slot to pass for them (F7)."""
        jammed = 0
        for receiver, level in zip(self._layout.receivers, quiet, strict=False):
            if level and level > self._ranging.lowest_threshold:
                beams = members(self._layout.by_source.get(RECEIVERS + receiver, 0))
                found = sum(1 << n for n in beams if level > self._ranging.blocked_up_to[n])
                if found:
                    jammed |= found
                    self.faults.append(codes.out_of_turn(receiver))
        return jammed

    def _compare_channels(self, t: float) -> None:
        """Raise a fault for a beam that stays open on one channel and blocked on the other (F3)."""
        a, b = self.channels
        apart = 0
        for n in members((a.open ^ b.open) & a.known & b.known):
            low, high = sorted((a.levels[n], b.levels[n]))
            if high > SAME_LEVEL_RATIO * low:
                apart |= 1 << n
        self._disagreeing.update(apart, t)
        if apart:
            lasting = self._disagreeing.exceeded(t, DISAGREE_S)
            self.faults += map(codes.disagreement, self._layout.named(lasting))
