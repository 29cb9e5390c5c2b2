"""The block, signal by signal. What is expected comes from the rule book's tables, written again
here, and never from the block's own logic."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from kszp.messages.text import Text, joined, tr, verbatim
from kszp.reports.record import Check
from kszp_sim.railway.line.cab_codes import CODES
from kszp_sim.railway.line.verify.track_under_test import TrackUnderTest
from kszp_sim.script.railway import STATIONS, LineFault, Signal

Shown = tuple[str, str | None]  # an aspect, and the code to a train that approaches it
# An entry signal's aspect, the code before it, and what the signal before it shows.
_ENTRIES: tuple[tuple[str, str, Shown], ...] = (
    ("green", "Z", ("green", "Z")),
    ("flashing_green", "Z", ("green", "Z")),
    ("flashing_yellow", "Z", ("green", "Z")),
    ("yellow", "Zh", ("green", "Z")),
    ("two_yellows", "Zh", ("flashing_yellow", "Z")),
    ("red", "KZh", ("yellow", "Zh")),
    ("calling_on", "KZh", ("yellow", "Zh")),
)
_ASPECTS = {
    "green": tr("green"),
    "flashing_green": tr("flashing green"),
    "yellow": tr("yellow"),
    "flashing_yellow": tr("flashing yellow"),
    "two_yellows": tr("two yellows"),
    "red": tr("red"),
    "calling_on": tr("calling-on"),
    "dark": tr("dark"),
}
_NO_CODE = tr("no code")
_SIGNAL = verbatim("{} {}")
_WRONG = tr("{} shows {}, and should show {}")
_SHUNTED = tr("Toward {}, a shunt on {}")
_LOST = tr("with the shunt lost, {}")
_HOLDS = tr("red holds through a lost shunt")
_GONE = tr("Toward {}, the line free again")
_ENTRY = tr("Toward {}, the entry signal at {}")
_LAMP = tr("{}, with its red lamp failed")
_TURNS = tr("Toward {}, the direction")
_ONLY_FREE = tr("changes only when the line is free")
_STUCK = tr("the line can't be freed, so no signal is checked")
_UNDER_SHUNT = tr("it changed under a shunt")


def check_direction(rig: TrackUnderTest, direction: int) -> Iterator[Check]:
    block, station = rig.track.block, STATIONS[direction]
    if not (rig.clear() and block.turn(direction)):
        yield Check("direction", _TURNS.format(station), "failed", _STUCK)
        return
    rig.shunt(0)
    has_turned = block.turn(-direction)
    seen = _UNDER_SHUNT if has_turned else _ONLY_FREE
    yield Check.of("direction", _TURNS.format(station), not has_turned, seen)
    rig.clear()
    block.turn(direction)
    yield from _like_a_train(rig, station)
    rig.clear()
    yield from _entries(rig, direction)


def _like_a_train(rig: TrackUnderTest, station: str) -> Iterator[Check]:
    """Moves a shunt along the line. Each goes on before the last comes off, as a train's do."""
    signals = rig.track.block.signals
    order = [n for signal in signals for n in signal.section]
    for before, n in pairwise([order[0], *order]):
        rig.shunt(before, n)
        rig.shunt(n)
        wanted = _by_the_table(signals, n)
        wrongs, shown = _compared(rig, wanted)
        rig.shunt()
        wrongs = wrongs or list(map(_LOST.format, _compared(rig, wanted)[0]))
        what = _SHUNTED.format(station, rig.track.plan.circuits[n].name)
        yield Check.of("signals", what, not wrongs, joined(wrongs or [*shown, _HOLDS], "; "))
        rig.shunt(n)
    rig.shunt(has_arrived=True)
    yield _check(rig, _GONE.format(station), dict.fromkeys(range(len(signals)), ("green", "Z")))


def _by_the_table(signals: Sequence[Signal], circuit: int) -> dict[int, Shown]:
    at = next(n for n, signal in enumerate(signals) if circuit in signal.section)
    in_overlap = circuit in signals[at].section[: max(signals[at].overlap, 1)]
    behind: list[Shown] = [*[("red", None)] * in_overlap, ("red", "KZh"), ("yellow", "Zh")]
    return {
        n: behind[at - n] if 0 <= at - n < len(behind) else ("green", "Z")
        for n in range(len(signals))
    }


def _entries(rig: TrackUnderTest, direction: int) -> Iterator[Check]:
    block, station, last = rig.track.block, STATIONS[direction], len(rig.track.block.signals) - 1
    for aspect, code, before in _ENTRIES:
        block.set_entry(direction, aspect)
        what = _ENTRY.format(station, _ASPECTS[aspect])
        yield _check(rig, what, {last - 1: before, last: (aspect, code)})
    rig.track.suffer(
        rig.t, [LineFault(0, 0, "red_lamp", rig.number, signal=block.signals[last].name)]
    )
    for aspect, before in (("red", ("red", "KZh")), ("calling_on", ("yellow", "Zh"))):
        block.set_entry(direction, aspect)
        yield _check(
            rig, _ENTRY.format(station, _LAMP.format(_ASPECTS[aspect])), {last - 1: before}
        )
    rig.track.suffer(rig.t, ())
    block.set_entry(direction, "green")


def _check(rig: TrackUnderTest, what: Text, wanted: dict[int, Shown]) -> Check:
    wrongs, shown = _compared(rig, wanted)
    return Check.of("signals", what, not wrongs, joined(wrongs or shown, "; "))


def _compared(rig: TrackUnderTest, wanted: dict[int, Shown]) -> tuple[list[Text], list[Text]]:
    """What is wrong, and all that is shown. No circuit of the line lies before an exit signal."""
    block, wrongs, shown = rig.track.block, [], []
    for n, should in wanted.items():
        signal = block.signals[n]
        found = block.aspects[n], rig.code_in(block.signals[n - 1].section[-1]) if n else None
        has, needs = (_spelt(each, signal.is_lit, bool(n)) for each in (found, should))
        shown.append(_SIGNAL.format(signal.name, has))
        if has != needs:
            wrongs.append(_WRONG.format(signal.name, has, needs))
    return wrongs, shown


def _spelt(shown: Shown, is_lit: bool, has_code: bool) -> Text:
    aspect, code = shown
    as_code = verbatim(CODES[code]) if code else _NO_CODE
    return joined([_ASPECTS[aspect]] * is_lit + [as_code] * has_code, "/")
