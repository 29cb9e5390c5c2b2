"""Checkpoints of formats 1 to 3, brought to today's state.

Formats 1 and 2 are lists of values, in the order in which the core of their time held its
attributes. That order is frozen here, with the place of each value in format 3.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

from kszp.core.state import State
from kszp.site import geometry
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

_RECORDS = (
    ("AppsChannel", "sender flags age_s round_trip_s refused"),
    ("AppsState", "link channels remarks"),
    ("Event", "kind subject what reason"),
    (
        "Inputs",
        "notice closed track_occupied emergency_open switched_off reset charger_failed "
        "main_feeder_failed reserve_feeder_failed surge_protector_failed",
    ),
    ("Reason", "rule cause since_s beams place_m seen codes"),
    ("Relays", "PT T B KI SSP KzP PO RVG RVG1 KDzL VO M"),
    (
        "State",
        "t mode relays reasons faults ranges inputs blocked_beams unknown_beams present_spots "
        "stationary_spots trains events apps",
    ),
    ("Trouble", "line source kind error"),
)
_BEAM_LEVEL = (
    "level anchor stepped_at overlap samples low_s weak_s leaking_samples undo undo_left_s "
    "undo_samples calm was_calm"
)
_FIXED = "-"  # before an attribute that follows from the site, or that is kept elsewhere


def old_fit(version: int, site: Site, coverage: Coverage) -> str:
    """What such a checkpoint of this site starts with."""
    shape = [(kind, name.removeprefix(_FIXED)) for kind, _, name in _places(version, site)]
    spots = [(spot.beams, spot.placement) for spot in coverage.spots]
    described = repr((version, [*shape, *_RECORDS], spots, hex(coverage.in_clearance)))
    digest = hashlib.sha256(described.encode()).hexdigest()[:16]
    return digest if version == 1 else f"{version}.{digest}"


def migrate(version: int, site: Site, values: list[Any]) -> dict[str, Any]:
    """To format 3, but for what they lack, and with lists of parts as tables by number."""
    state: dict[Any, Any] = {}
    for (_, path, name), value in zip(_places(version, site), values, strict=True):
        if not name.startswith(_FIXED):
            part = state
            for key in path.split():
                part = part.setdefault(int(key) if key.isdigit() else key, {})
            part[name.removeprefix("_")] = value
    return state


def bring_up_to_date(old: dict[str, Any], fresh: dict[str, Any]) -> dict[str, Any]:
    """From format 3. What it lacks starts as in `fresh`, the state of a new controller."""
    state: dict[str, Any] = _laid_over(old, fresh)
    state["vehicles"]["lasting"] = state["vehicles"]["present"]
    last, beams = state["last"], state["beams"]
    if last and last.inputs.track_occupied:
        state["sections"]["occupied_at"] = [last.t] * len(state["sections"]["occupied"])
        state["sections"]["occupied"] = (True,) * len(state["sections"]["occupied"])
    if last and last.inputs.notice:
        state["outputs"]["no_notice"]["since"] = None
    if beams:
        beams["beams"]["was_blocked"] = beams["beams"]["dark"]
        beams["ranging"]["guarded"] = beams["ranging"]["standard"]
        _carry_trains(beams, state["sections"], last)
    return state


def _carry_trains(beams: dict[str, Any], sections: dict[str, Any], last: State | None) -> None:
    """A train of the old rules goes on, for as long as today's can renew it."""
    groups, tracks = beams["trains"]["groups"], len(sections["occupied"])
    if not last or not last.trains or last.present_spots or len(groups) not in (1, tracks):
        beams["trains"] |= {"tracks": (), "hidden_spots": 0}
        return
    beams["entries"] |= {"inside": False, "is_plain": False}
    beams["trains"]["beams"] = beams["beams"]["dark"]
    for way in beams["entries"]["ways"]:
        way |= {"has_vehicle": False, "dark": 0}
    for n in last.trains:
        group = groups[n if len(groups) == tracks else 0]
        group |= {"track": n, "beams": -1, "renewed_at": last.t, "waits_s": 3.0}


def _laid_over(old: Any, fresh: Any) -> Any:
    if isinstance(fresh, dict) and fresh:
        return {key: _laid_over(old[key], new) if key in old else new for key, new in fresh.items()}
    if isinstance(fresh, list) and fresh and isinstance(fresh[0], dict):
        return [_laid_over(old[n], new) for n, new in enumerate(fresh)]
    return old


def _places(version: int, site: Site) -> Iterator[tuple[str, str, str]]:
    for kind, path, names in _parts(version, site):
        yield from ((kind, path, name) for name in names.split())


def _parts(version: int, site: Site) -> Iterator[tuple[str, str, str]]:
    """The class of that time, its path in format 3, and its attributes of that time."""
    yield "Controller", "", "_events"
    yield "Service", "service", "state"
    yield "Contacts", "contacts", "inputs faults reset"
    yield "NameSpells", "contacts doubtful", "_since"
    yield "NameSpells", "contacts equal_halves", "_since"
    yield "Contacts", "contacts", "_pressed_at _was_released _settled"
    yield "Signalling", "", "-_events"
    yield "LinkPhase", "signalling phase", "state"
    yield "Signalling", "signalling", "_flags _proved_at _started_at"
    yield "Spell", "signalling lost", "since"
    yield "Spell", "signalling at_odds", "since"
    yield "Signalling", "signalling", "_bad_at"
    yield "NameSpells", "signalling remarked", "_since"
    yield "Signalling", "signalling", "_remarks state"
    yield "NameSpells", "links troubles", "_since"
    yield "Links", "links", "_any_trouble _lasting _bad_at own_errors"
    yield "NameSpells", "read_back wrong", "_since"
    yield "ReadBack", "read_back", "_followed _flasher _flasher_edge_at _flasher_read_at"
    yield from _ranging(version, site)
    yield "Setup", "", "-_events"
    yield "RangeMode", "beams setup mode", "state"
    yield "Setup", "beams setup", "began_at _stepped_at wanted finished"
    yield "Heater", "heater", "-_events _needed forced forced_at"
    yield from _beams()
    yield from _trains(site)
    yield "Vehicles", "", "-_grace_s"
    if version > 1:
        yield "Lingering", "", "-_limit_s"
        for n, _ in enumerate(geometry.gates(site)):
            yield "_Side", f"beams passages sides {n}", "-_gate -_beyond watched"
        if not any(geometry.gates(site)):
            yield "Lingering", "", "-_sides"
        yield "Spell", "vehicles lingering occupied", "since"
        yield "Lingering", "vehicles lingering", "since"
    yield "Vehicles", "vehicles", "present stationary"
    yield "LongBlocked", "beams long_blocked", "beams _clock_s _paused"
    yield "BitSpells", "beams long_blocked spells", "bits _groups"
    yield "Outputs", "", "-_clearance -_scope -_timed_spots -_alarm_time_s"
    yield "Spell", "outputs notice", "since"
    yield "Spell", "outputs warning", "since"
    yield "Outputs", "outputs", "_alarm _slow reasons relays"
    yield "Controller", "", "_latched"
    yield "Journal", "journal", "-_events switch_offs"
    yield "Controller", "", "_started_at _clear _last"


def _ranging(version: int, site: Site) -> Iterator[tuple[str, str, str]]:
    path, derived = "beams ranging", "-blocked_up_to -lowest_threshold -_open_from -_sensitive"
    yield "Ranging", path, f"-_receivers weak pre_failure ranges {derived} _standard"
    for n in range(len(site.beams)):
        yield "BeamLevel", f"{path} beams {n}", _BEAM_LEVEL
    yield "Ranging", path, "_sampled_at"
    yield "Leaks", f"{path} leaks", "-_receivers _peaks expected"
    if version > 1:
        yield "Creep", f"{path} creep", "_cut _earlier _sampled_at"
        yield "Thaw", f"{path} thaw", "_last_levels _unsettled _risen _stayed _growth"


def _beams() -> Iterator[tuple[str, str, str]]:
    path = "beams beams"
    for n in range(2):
        yield "Channel", f"{path} channels {n}", "-line levels known open open_twice missed stale"
        yield "BitSpells", f"{path} channels {n} unread", "bits _groups"
    yield "Beams", path, "unknown dark lately_dark newly_dark"
    yield "BitSpells", f"{path} dark_spells", "bits _groups"
    yield "Beams", path, "changed_at -late faults"
    yield "BitSpells", f"{path} opening", "bits _groups"
    yield "BitSpells", f"{path} disagreeing", "bits _groups"


def _trains(site: Site) -> Iterator[tuple[str, str, str]]:
    yield "Trains", "", "-_events"
    for n in range(len(site.crossing.tracks_m)):
        path = f"beams trains watches {n}"
        yield "_Watch", "", "-number"
        yield "TrainPhase", f"{path} phase", "state"
        yield "_Watch", path, "began_at dark_before darkened"
        yield "Spell", f"{path} all_open", "since"
    yield "Trains", "beams trains", "-_road_beams _road_darkened_at"
    yield "Spell", "beams trains section_free", "since"
    yield "Trains", "beams trains", "tracks hidden_spots"
