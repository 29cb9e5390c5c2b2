"""The site's `[wiring]`: which relay and contact is on which channel of which module."""

import re
from typing import Any

from kszp.files.table import Table
from kszp.messages.text import tr
from kszp.site.config.profiles import LAST_DEVICE, Profiles
from kszp.site.hardware import (
    CONTACTS,
    MODULE_SOURCES,
    OPTIONAL_RELAYS,
    RELAYS,
    SAFETY_RELAYS,
    SECTIONS,
    SUPPLIES,
    SURGE_PROTECTORS,
    Module,
)

LONGEST_WATCHDOG_S = 1.0
_ALWAYS_WIRED = ("T", "KI", "notice", "closed", "reset")
_OVER_APPS = ("B", *CONTACTS[:4])
_READBACK_KEYS = ("readback", "readback_inverted")
_ALL_RELAYS, _ALL_CONTACTS = RELAYS + OPTIONAL_RELAYS, CONTACTS + SECTIONS + SURGE_PROTECTORS
_HAS_NONE = {
    "relay": tr("a module of the profile {} has no relays"),
    "input": tr("a module of the profile {} has no inputs"),
}
_TAKEN = {
    "relay": tr("relay channel {} is taken by {}"),
    "input": tr("input channel {} is taken by {}"),
}
_NO_TRACK = tr("{}: there is no such track: crossing.tracks_m has {}, numbered from 1")
_NO_PROTECTOR = tr("{}: surge protectors are numbered from 1 to {}")
_SOME_SECTIONS = tr("{}: on no module. Give every track a section of its own, or none")
_PROTECTORS_GAP = tr("{}: on no module. Number the surge protectors from 1, with no gap")
_IDLE_KF = tr("KF: it would never drop. Wire at least one of {}")
_LEFT_OUT = tr("{}: on no module. Wire each, or list it in wiring.unwired")
_WIRED_TWICE = tr("{} is on module {} already")
_READ_BACK_TWICE = tr("the read-back of {} is on module {} already")
_REPEATED = tr("id {} is repeated")
_FROM_APPS = tr("{} comes from APPS at this site; take it out")
_NO_RELAY = tr("relay {} is on no module")
_NO_WATCHDOG = tr(
    "a safety relay must drop when the controller dies, and the profile {} has no "
    "watchdog of {:g} s or less"
)
_EMPTY = tr("nothing is wired to it: give relays, contacts or readback")
_IS_WIRED = tr("{} is on module {}")
_NEEDED = tr("the detector can't work without {}")


def _default(elsewhere: tuple[str, ...]) -> dict[str, Any]:
    relays = {
        80: ("PT", "T", "B", "KI"),
        112: ("SSP", "KzP", "M"),
        128: ("KDzL", "PO", "RVG", "RVG1", "VO"),
    }
    modules: list[dict[str, Any]] = [
        {"id": device, "relays": {name: k for k, name in enumerate(names) if name not in elsewhere}}
        for device, names in relays.items()
    ]
    halves = {name: [2 * k, 2 * k + 1] for k, name in enumerate(CONTACTS) if name not in elsewhere}
    return {"modules": [*modules, {"id": 144, "contacts": halves}]}


def read_wiring(top: Table, profiles: Profiles, tracks: int) -> tuple[Module, ...]:
    keys, elsewhere = ("modules", "unwired"), _OVER_APPS if "apps" in top else ()
    table = top.table("wiring", keys) if "wiring" in top else Table(_default(elsewhere), keys, "")
    keys_of_one = ("id", "profile", "relays", "contacts", *_READBACK_KEYS)
    entries = table.tables("modules", keys_of_one, 1, len(MODULE_SOURCES))
    modules: list[Module] = []
    uses: dict[str, int] = {}  # the Modbus id of the module that each relay or contact is on
    read_back_by: dict[str, int] = {}
    for entry, source in zip(entries, MODULE_SOURCES, strict=False):
        _check_numbers(entry, tracks)
        module = _module(entry, source, profiles)
        if any(other.device == module.device for other in modules):
            raise entry.error("id", _REPEATED.format(module.device))
        for name, _, _ in module.contacts:
            if name in elsewhere:
                raise entry.error("contacts", _FROM_APPS.format(name))
        for name in [wired[0] for wired in module.relays + module.contacts]:
            if name in uses:
                raise entry.error("", _WIRED_TWICE.format(name, uses[name]))
            uses[name] = module.device
        for name, _, _ in module.readbacks:
            if name in read_back_by:
                raise entry.error("", _READ_BACK_TWICE.format(name, read_back_by[name]))
            read_back_by[name] = module.device
        modules.append(module)
    for entry, module in zip(entries, modules, strict=True):
        for name, _, inverted in module.readbacks:
            if name not in uses:
                raise entry.error(_READBACK_KEYS[inverted], _NO_RELAY.format(name))
    _check_optional(table, uses, tracks)
    _check_complete(table, uses, elsewhere)
    return tuple(modules)


def without_real_readback(modules: tuple[Module, ...]) -> list[str]:
    """The safety relays whose welded contact would go unnoticed."""
    return [name for name in coil_readbacks(modules) if name in SAFETY_RELAYS]


def coil_readbacks(modules: tuple[Module, ...]) -> list[str]:
    """The relays whose read-back shows what the module drives, and no real contact."""
    by_spare_input = {name for module in modules for name, _, _ in module.readbacks}
    return [
        name
        for module in modules
        for name, _ in module.relays
        if not (module.profile.readback_is_contact or name in by_spare_input)
    ]


def _module(entry: Table, source: int, profiles: Profiles) -> Module:
    profile = profiles.module(entry, "default" if "relays" in entry else "default-contacts")
    taken: dict[tuple[str, int], str] = {}

    def channel(table: Table, name: str, value: object, kind: str) -> int:
        count = profile.relays if kind == "relay" else len(profile.inputs)
        if not count:
            raise table.error(name, _HAS_NONE[kind].format(profile.name))
        number = table.checked_integer(name, value, 0, count - 1)
        if (kind, number) in taken:
            raise table.error(name, _TAKEN[kind].format(number, taken[kind, number]))
        taken[kind, number] = name
        return number

    table = entry.table("relays", _ALL_RELAYS, required=False)
    relays = tuple((name, channel(table, name, table.raw(name), "relay")) for name in table)
    if not profile.watchdog or profile.watchdog.timeout_s > LONGEST_WATCHDOG_S:
        for name in filter(SAFETY_RELAYS.__contains__, table):
            raise table.error(name, _NO_WATCHDOG.format(profile.name, LONGEST_WATCHDOG_S))
    table, contacts = entry.table("contacts", _ALL_CONTACTS, required=False), []
    for name in table:
        front, back = (channel(table, name, half, "input") for half in table.array(name, 2, 2))
        contacts.append((name, front, back))
    readbacks = []
    for inverted, key in enumerate(_READBACK_KEYS):
        table = entry.table(key, _ALL_RELAYS, required=False)
        for name in table:
            readbacks.append((name, channel(table, name, table.raw(name), "input"), bool(inverted)))
    if not taken:
        raise entry.error("", _EMPTY)
    device = entry.integer("id", 1, LAST_DEVICE)
    return Module(device, source, profile, relays, tuple(contacts), tuple(readbacks))


def _check_numbers(entry: Table, tracks: int) -> None:
    """Runs before the names are checked, or `track_9_occupied` would be called a misspelling."""
    contacts = entry.raw("contacts", {})
    for name in contacts if isinstance(contacts, dict) else ():
        if re.fullmatch("track_[0-9]+_occupied", name) and name not in SECTIONS[:tracks]:
            raise entry.error("contacts", _NO_TRACK.format(name, tracks))
        if re.fullmatch("surge_protector_[0-9]+_failed", name) and name not in SURGE_PROTECTORS:
            raise entry.error("contacts", _NO_PROTECTOR.format(name, len(SURGE_PROTECTORS)))


def _check_optional(table: Table, uses: dict[str, int], tracks: int) -> None:
    missing = [name for name in SECTIONS[:tracks] if name not in uses]
    if 0 < len(missing) < tracks:
        raise table.error("modules", _SOME_SECTIONS.format(", ".join(missing)))
    count = sum(name in uses for name in SURGE_PROTECTORS)
    if missing := [name for name in SURGE_PROTECTORS[:count] if name not in uses]:
        raise table.error("modules", _PROTECTORS_GAP.format(", ".join(missing)))
    if "KF" in uses and not any(name in uses for name in SUPPLIES):
        raise table.error("modules", _IDLE_KF.format(", ".join(SUPPLIES)))


def _check_complete(table: Table, uses: dict[str, int], elsewhere: tuple[str, ...]) -> None:
    """Nothing is left out by oversight: what is not wired has to be listed."""
    known, unwired = _ALL_RELAYS + _ALL_CONTACTS, table.array("unwired", 0, 100)
    for name in unwired:
        if name not in known:
            raise table.unknown_name("unwired", name, known)
        if name in uses:
            raise table.error("unwired", _IS_WIRED.format(name, uses[name]))
        if name in _ALWAYS_WIRED and name not in elsewhere:
            raise table.error("unwired", _NEEDED.format(name))
    # The common contact is not needed where each track or protector has a contact of its own.
    numbered = {"track_occupied": SECTIONS[0], "surge_protector_failed": SURGE_PROTECTORS[0]}
    settled = {*uses, *unwired, *elsewhere, *(n for n, first in numbered.items() if first in uses)}
    if missing := [name for name in RELAYS + CONTACTS if name not in settled]:
        raise table.error("modules", _LEFT_OUT.format(", ".join(missing)))
