"""Profiles: TOML files that describe a kind of module, or the sensors' register map."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal

from kszp.files.bundled import bundled_folder, bundled_names
from kszp.files.errors import InputError
from kszp.files.file_kinds import wrong_kind_error
from kszp.files.table import Table
from kszp.files.toml_reader import read_toml
from kszp.messages.text import tr
from kszp.site.hardware import (
    MAX_GAP_S,
    MAX_SENSORS,
    ModuleProfile,
    SensorProfile,
    Setting,
    Watchdog,
)

FORMAT = 1
FOLDER = bundled_folder("profile")
LAST_ADDRESS, LAST_DEVICE = 0xFFFF, 247
_MAX_CHANNELS, _MAX_SETTINGS = 64, 32
_MOST_IN_ONE_READ = 125
_ALL_OPTIONAL = tr("not all can be optional, or a module with no watchdog would pass")
_NOT_READ = tr("optional needs stored = true: only a read shows that a module lacks a setting")
_COIL_IS_NO_CONTACT = tr("needs first_readback: a coil is no contact")
_BASES_TOO_CLOSE = tr("must be at least 15 away from transmitter_base")
_REGISTER_TAKEN = tr("register {} has another use already")
_TOO_SPREAD = tr("all must lie within one read of {} registers")
_OTHER_KIND = tr('{} is not of the kind "{}"')
_INPUT_TAKEN = tr("discrete input {} has another use already")
_FUNCTION_6 = tr("6 needs stored = true: its reply is the request itself, so it must be read back")
_ONE_TABLE = tr("give either register or coil")


class Profiles:
    """Reads the profiles that one site names. `own` keeps the content of the user's own files."""

    def __init__(self, site_folder: Path) -> None:
        self._folder = site_folder
        self.own: dict[str, dict[str, Any]] = {}

    def module(self, owner: Table, default: str) -> ModuleProfile:
        name, top = self._read(owner, default, "module", ("relays", "inputs", "watchdog"))
        keys = ("count", "first_coil", "first_readback", "readback_is_contact")
        relays = top.table("relays", keys, required=False)
        count = relays.integer("count", 1, _MAX_CHANNELS) if "relays" in top else 0
        first_readback = _optional(relays, "first_readback", LAST_ADDRESS + 1 - count)
        is_contact = relays.flag("readback_is_contact", False)
        if is_contact and first_readback is None:
            raise relays.error("readback_is_contact", _COIL_IS_NO_CONTACT)
        inputs = top.table("inputs", ("addresses", "settings"), required=False)
        readbacks = () if first_readback is None else range(first_readback, first_readback + count)
        return ModuleProfile(
            name,
            count,
            relays.integer("first_coil", 0, LAST_ADDRESS + 1 - count, 0),
            first_readback,
            is_contact,
            _inputs(inputs, readbacks) if "inputs" in top else (),
            _watchdog(top) if "watchdog" in top else None,
            _settings(inputs, stored=True) if "settings" in inputs else (),
            top.number("gap_s", 0, MAX_GAP_S, 0),
        )

    def sensors(self, owner: Table) -> SensorProfile:
        name, top = self._read(owner, SensorProfile.name, "sensors", ("ids", "sweep", "registers"))
        ids = top.table("ids", ("transmitter_base", "receiver_base"))
        bases = [
            ids.integer(key, 0, LAST_DEVICE - MAX_SENSORS)
            for key in ("transmitter_base", "receiver_base")
        ]
        if abs(bases[0] - bases[1]) < MAX_SENSORS:
            raise ids.error("receiver_base", _BASES_TOO_CLOSE)
        sweep = top.table("sweep", ("register", "duration_s"))
        places = ("sweep", "identity", "error", "temperature", "quiet", "first_level")
        table = top.table("registers", ("function", *places, "temperature_step_c", "full_scale"))
        profile = SensorProfile(
            name,
            bases[0],
            bases[1],
            sweep.integer("register", 0, LAST_ADDRESS),
            sweep.number("duration_s", 0.001, 0.1),
            table.choice("function", (3, 4)),
            table.integer("sweep", 0, LAST_ADDRESS),
            _optional(table, "identity", LAST_ADDRESS),
            _optional(table, "error", LAST_ADDRESS),
            _optional(table, "temperature", LAST_ADDRESS),
            table.integer("quiet", 0, LAST_ADDRESS),
            table.integer("first_level", 0, LAST_ADDRESS + 1 - MAX_SENSORS),
            table.number("temperature_step_c", 0.001, 1, 0.1),
            table.integer("full_scale", 255, 0xFFFF, 1023),
            top.number("gap_s", 0, MAX_GAP_S, 0),
        )
        taken = list(range(profile.first_level, profile.first_level + MAX_SENSORS))
        for key in filter(table.__contains__, places[:-1]):
            if getattr(profile, key) in taken:
                raise table.error(key, _REGISTER_TAKEN.format(getattr(profile, key)))
            taken.append(getattr(profile, key))
        if max(taken) - min(taken) >= _MOST_IN_ONE_READ:
            raise table.error("", _TOO_SPREAD.format(_MOST_IN_ONE_READ))
        return profile

    def _read(
        self, owner: Table, default: str, kind: str, keys: Collection[str]
    ) -> tuple[str, Table]:
        name = owner.text("profile", default)
        is_file = is_file_name(name)
        if not is_file:
            owner.choice("profile", bundled_names(FOLDER), default)
        path = self._folder / name if is_file else FOLDER / f"{name}.toml"
        try:
            if is_file and (mixed_up := wrong_kind_error(path, "profile")):
                raise mixed_up
            data = read_toml(path)
        except InputError as error:
            raise owner.error("profile", error.text) from None
        if is_file:
            self.own[name] = data
        top = Table(data, data, str(path))
        top.version(FORMAT)
        if top.choice("kind", ("module", "sensors")) != kind:
            raise owner.error("profile", _OTHER_KIND.format(name, kind))
        return name, top.only(("format", "kind", "gap_s", *keys))


def is_file_name(name: str) -> bool:
    """A name with a dot or a slash. Any other is a bundled profile's, which no file can shadow."""
    return ("." in name or "/" in name) and "\0" not in name


def _optional(table: Table, key: str, highest: int) -> int | None:
    return table.integer(key, 0, highest) if key in table else None


def _inputs(table: Table, readbacks: Collection[int]) -> tuple[int, ...]:
    given = table.array("addresses", 1, _MAX_CHANNELS)
    addresses = [table.checked_integer("addresses", each, 0, LAST_ADDRESS) for each in given]
    for address in addresses:
        if addresses.count(address) > 1 or address in readbacks:
            raise table.error("addresses", _INPUT_TAKEN.format(address))
    return tuple(addresses)


def _watchdog(top: Table) -> Watchdog:
    table = top.table("watchdog", ("timeout_s", "stored", "register_function", "settings"))
    stored = table.flag("stored", False)
    function = table.choice("register_function", (6, 16), 16)
    if function == 6 and not stored:
        raise table.error("register_function", _FUNCTION_6)
    settings = _settings(table, stored=stored)
    if all(each.optional for each in settings):
        raise table.error("settings", _ALL_OPTIONAL)
    return Watchdog(table.number("timeout_s", 0.5, 3600), settings, stored, function)


def _settings(table: Table, *, stored: bool) -> tuple[Setting, ...]:
    entries = table.tables("settings", ("register", "coil", "values", "optional"), 1, _MAX_SETTINGS)
    settings = tuple(map(_setting, entries))
    if not stored and any(each.optional for each in settings):
        raise table.error("settings", _NOT_READ)
    return settings


def _setting(entry: Table) -> Setting:
    if ("register" in entry) == ("coil" in entry):
        raise entry.error("", _ONE_TABLE)
    highest = 1 if "coil" in entry else 0xFFFF
    given = entry.array("values", 1, _MAX_CHANNELS)
    values = tuple(entry.checked_integer("values", value, 0, highest) for value in given)
    last = LAST_ADDRESS + 1 - len(values)
    table: Literal["coil", "register"] = "coil" if "coil" in entry else "register"
    return Setting(table, entry.integer(table, 0, last), values, entry.flag("optional", False))
