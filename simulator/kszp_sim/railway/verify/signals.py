"""The block, signal by signal. What is expected comes from the rule book's tables, written again
here, and never from the block's own logic."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from kszp.language import Text, joined
from kszp.paper.record import Check
from kszp_sim.railway.codes import CODES
from kszp_sim.railway.plan import STATIONS, Fault, Signal
from kszp_sim.railway.verify.rig import Rig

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
    "green": Text("green", "зелёный"),
    "flashing_green": Text("flashing green", "зелёный мигающий"),
    "yellow": Text("yellow", "жёлтый"),
    "flashing_yellow": Text("flashing yellow", "жёлтый мигающий"),
    "two_yellows": Text("two yellows", "два жёлтых"),
    "red": Text("red", "красный"),
    "calling_on": Text("calling-on", "пригласительный"),
    "dark": Text("dark", "погашен"),
}
_NO_CODE = Text("no code", "нет кода")
_SIGNAL = Text("{} {}", "{} {}")
_WRONG = Text("{} shows {}, and should show {}", "{}: {}, а должно быть: {}")
_SHUNTED = Text("Toward {}, a shunt on {}", "В сторону {}, шунт на {}")
_LOST = Text("with the shunt lost, {}", "при потере шунта {}")
_HOLDS = Text("red holds through a lost shunt", "при потере шунта красный сохраняется")
_GONE = Text("Toward {}, the line free again", "В сторону {}, перегон снова свободен")
_ENTRY = Text("Toward {}, the entry signal at {}", "В сторону {}, на входном {}")
_LAMP = Text("{}, with its red lamp failed", "{}, красная лампа перегорела")
_TURNS = Text("Toward {}, the direction", "В сторону {}, смена направления")
_ONLY_FREE = Text("changes only when the line is free", "возможна только на свободном перегоне")
_STUCK = Text("the line can't be freed, so no signal is checked", "перегон не освобождается")
_UNDER_SHUNT = Text("it changed under a shunt", "произошла при наложенном шунте")


def check_direction(rig: Rig, direction: int) -> Iterator[Check]:
    block, station = rig.track.block, STATIONS[direction]
    if not (rig.clear() and block.turn(direction)):
        yield Check("direction", _TURNS.about(station), "failed", _STUCK)
        return
    rig.shunt(0)
    has_turned = block.turn(-direction)
    seen = _UNDER_SHUNT if has_turned else _ONLY_FREE
    yield Check.of("direction", _TURNS.about(station), not has_turned, seen)
    rig.clear()
    block.turn(direction)
    yield from _like_a_train(rig, station)
    rig.clear()
    yield from _entries(rig, direction)


def _like_a_train(rig: Rig, station: str) -> Iterator[Check]:
    """Each shunt goes on before the last comes off."""
    signals = rig.track.block.signals
    order = [n for signal in signals for n in signal.section]
    for before, n in pairwise([order[0], *order]):
        rig.shunt(before, n)
        rig.shunt(n)
        wanted = _by_the_table(signals, n)
        wrongs, shown = _compared(rig, wanted)
        rig.shunt()
        wrongs = wrongs or list(map(_LOST.about, _compared(rig, wanted)[0]))
        what = _SHUNTED.about(station, rig.track.plan.circuits[n].name)
        yield Check.of("signals", what, not wrongs, joined(wrongs or [*shown, _HOLDS], "; "))
        rig.shunt(n)
    rig.shunt(has_arrived=True)
    yield _check(rig, _GONE.about(station), dict.fromkeys(range(len(signals)), ("green", "Z")))


def _by_the_table(signals: Sequence[Signal], circuit: int) -> dict[int, Shown]:
    at = next(n for n, signal in enumerate(signals) if circuit in signal.section)
    in_overlap = circuit in signals[at].section[: max(signals[at].overlap, 1)]
    behind: list[Shown] = [*[("red", None)] * in_overlap, ("red", "KZh"), ("yellow", "Zh")]
    return {
        n: behind[at - n] if 0 <= at - n < len(behind) else ("green", "Z")
        for n in range(len(signals))
    }


def _entries(rig: Rig, direction: int) -> Iterator[Check]:
    block, station, last = rig.track.block, STATIONS[direction], len(rig.track.block.signals) - 1
    for aspect, code, before in _ENTRIES:
        block.set_entry(direction, aspect)
        what = _ENTRY.about(station, _ASPECTS[aspect])
        yield _check(rig, what, {last - 1: before, last: (aspect, code)})
    rig.track.suffer(rig.t, [Fault(0, 0, "red_lamp", rig.number, signal=block.signals[last].name)])
    for aspect, before in (("red", ("red", "KZh")), ("calling_on", ("yellow", "Zh"))):
        block.set_entry(direction, aspect)
        yield _check(rig, _ENTRY.about(station, _LAMP.about(_ASPECTS[aspect])), {last - 1: before})
    rig.track.suffer(rig.t, ())
    block.set_entry(direction, "green")


def _check(rig: Rig, what: Text, wanted: dict[int, Shown]) -> Check:
    wrongs, shown = _compared(rig, wanted)
    return Check.of("signals", what, not wrongs, joined(wrongs or shown, "; "))


def _compared(rig: Rig, wanted: dict[int, Shown]) -> tuple[list[Text], list[Text]]:
    """What is wrong, and all that is shown. No circuit of the line lies before an exit signal."""
    block, wrongs, shown = rig.track.block, [], []
    for n, should in wanted.items():
        signal = block.signals[n]
        found = block.aspects[n], rig.code_in(block.signals[n - 1].section[-1]) if n else None
        has, needs = (_spelt(each, signal.is_lit, bool(n)) for each in (found, should))
        shown.append(_SIGNAL.about(signal.name, has))
        if has != needs:
            wrongs.append(_WRONG.about(signal.name, has, needs))
    return wrongs, shown


def _spelt(shown: Shown, is_lit: bool, has_code: bool) -> Text:
    aspect, code = shown
    as_code = Text(CODES[code], CODES[code]) if code else _NO_CODE
    return joined([_ASPECTS[aspect]] * is_lit + [as_code] * has_code, "/")
