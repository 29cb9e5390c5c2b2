"""The site file: TOML in, a checked `Site` out."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any, Literal

from kszp.files.errors import shown
from kszp.files.lookup import locate
from kszp.files.table import Table, file_table
from kszp.files.toml_reader import parse_toml, read_toml
from kszp.messages.text import tr
from kszp.site.background import with_background
from kszp.site.config.apps import read_apps
from kszp.site.config.crossing import MAX_DISTANCE_M, read_crossing, require_off_road
from kszp.site.config.lines import read_lines, with_devices_gaps
from kszp.site.config.profiles import Profiles
from kszp.site.config.scanners import read_scanners, read_small_things
from kszp.site.config.wiring import read_wiring
from kszp.site.hardware import MAX_SENSORS
from kszp.site.model import Crossing, Sensor, Site, Terminal, Timing

FORMAT = 1
_ONE_SIDE = {
    "transmitters": tr("all transmitters must stand on the same side of the road"),
    "receivers": tr("all receivers must stand on the same side of the road"),
}
_SCOPES: tuple[Literal["clearance", "zone"], ...] = ("clearance", "zone")
_NO_SENSORS = tr("this key is missing; a site needs it, or [[scanners]], or both")
_SAME_SIDE = tr("must stand across the road from the transmitters")
_REPEATED = tr("address {} is repeated")
_SAME_PLACE = tr("address {} already stands in this place")
_NO_PAIR = tr("expected [transmitter, receiver] pairs, got {}")
_NO_BEAM = tr("there is no beam from transmitter {} to receiver {}")
_ALL_EXCLUDED = tr("every beam is excluded")
_BAD_HOST = tr("expected a name with no port, got {}")


def load_site(name: str | Path) -> Site:
    """Read a site by its path or its bundled name. Raises `InputError`."""
    path = locate(str(name), "site")
    site = site_from_data(read_toml(path), path)
    return with_background(site) if site.scanners else site


def site_from_bytes(text: bytes, path: Path) -> Site:
    return site_from_data(parse_toml(text, path), path)


def site_from_data(data: dict[str, Any], path: Path) -> Site:
    keys = (
        "format",
        "name",
        "crossing",
        "sensors",
        "scanners",
        "small_things",
        "timing",
        "lines",
        "wiring",
        "apps",
        "terminal",
        "seal",
    )
    top = file_table(data, keys, path, FORMAT)
    crossing = read_crossing(top)
    scanners, has_beams = read_scanners(top, crossing, path.parent), "sensors" in top
    if not has_beams and not scanners:
        raise top.error("sensors", _NO_SENSORS)
    sensor_keys = ("transmitters", "receivers", "excluded_beams", "profile")
    sensors = top.table("sensors", sensor_keys, required=False)
    transmitters = _sensors(sensors, "transmitters", crossing) if has_beams else ()
    receivers = _sensors(sensors, "receivers", crossing) if has_beams else ()
    if has_beams and transmitters[0].y_m * receivers[0].y_m > 0:
        raise sensors.error("receivers", _SAME_SIDE)
    profiles, lines = Profiles(path.parent), read_lines(top, path.parent)
    # With scanners alone, APPS can carry every input and relay that a verdict needs.
    is_wired = has_beams or "apps" not in top or "wiring" in top or "modules" in dict(lines.ports)
    sensor_profile = profiles.sensors(sensors)
    modules = read_wiring(top, profiles, len(crossing.tracks_m)) if is_wired else ()
    return Site(
        name=top.text("name", path.stem),
        crossing=crossing,
        transmitters=transmitters,
        receivers=receivers,
        excluded_beams=_excluded(sensors, transmitters, receivers),
        timing=_timing(top),
        lines=with_devices_gaps(lines, sensor_profile, modules),
        apps=read_apps(top, path.parent) if "apps" in top else None,
        path=str(path),
        sensor_profile=sensor_profile,
        modules=modules,
        seal=top.text("seal") if "seal" in top else None,
        terminal=_terminal(top, path.parent),
        scanners=scanners,
        small_things=read_small_things(top),
        checksum=_checksum(data, profiles),  # last: only what has been checked can be summed
    )


def _checksum(data: dict[str, Any], profiles: Profiles) -> str:
    """Comments, spacing, encoding and the order of keys don't change it."""
    said = [{key: value for key, value in data.items() if key != "seal"}, profiles.own]
    return hashlib.sha256(json.dumps(said, sort_keys=True).encode()).hexdigest()[:16]


def geometry_digest(site: Site) -> str:
    """A digest of all that verdicts depend on. Names, comments and ports don't change it."""
    figures = [
        *vars(site.crossing).values(),
        [(s.address, s.x_m, s.y_m) for s in site.transmitters],
        [(s.address, s.x_m, s.y_m) for s in site.receivers],
        sorted(site.excluded_beams),
        *(value for key, value in vars(site.timing).items() if key != "hidden_limit_s"),
    ]
    if site.timing.clearance_limit_s == Timing.clearance_limit_s:
        figures.pop()  # recordings that were made before this key keep their digest
    if site.scanners:
        figures.append(site.small_things)
        figures += [(s.x_m, s.y_m, s.heading_deg, s.range_m, s.upside_down) for s in site.scanners]
    return hashlib.sha256(repr(figures).encode()).hexdigest()[:16]


def _sensors(table: Table, key: str, crossing: Crossing) -> tuple[Sensor, ...]:
    found: dict[int, Sensor] = {}
    for entry in table.tables(key, ("address", "x_m", "y_m"), 1, MAX_SENSORS):
        sensor = Sensor(
            entry.integer("address", 1, MAX_SENSORS),
            entry.number("x_m", -MAX_DISTANCE_M, MAX_DISTANCE_M),
            entry.number("y_m", -MAX_DISTANCE_M, MAX_DISTANCE_M),
        )
        if sensor.address in found:
            raise entry.error("address", _REPEATED.format(sensor.address))
        require_off_road(entry, sensor.y_m, crossing)
        for other in found.values():
            if other.y_m * sensor.y_m < 0:
                raise entry.error("y_m", _ONE_SIDE[key])
            if (other.x_m, other.y_m) == (sensor.x_m, sensor.y_m):
                raise entry.error("x_m", _SAME_PLACE.format(other.address))
        found[sensor.address] = sensor
    return tuple(found[address] for address in sorted(found))


def _excluded(
    table: Table, transmitters: tuple[Sensor, ...], receivers: tuple[Sensor, ...]
) -> frozenset[tuple[int, int]]:
    key = "excluded_beams"
    beams = {(tx.address, rx.address) for tx in transmitters for rx in receivers}
    excluded = set()
    for pair in table.array(key, 0, MAX_SENSORS**2):
        if not isinstance(pair, list) or len(pair) != 2:
            raise table.error(key, _NO_PAIR.format(shown(pair)))
        tx, rx = (table.checked_integer(key, address, 1, MAX_SENSORS) for address in pair)
        if (tx, rx) not in beams:
            raise table.error(key, _NO_BEAM.format(tx, rx))
        excluded.add((tx, rx))
    if beams and excluded == beams:
        raise table.error(key, _ALL_EXCLUDED)
    return frozenset(excluded)


def _timing(top: Table) -> Timing:
    table = top.table("timing", tuple(vars(Timing())), required=False)
    return Timing(
        table.number("alarm_time_s", 0, 600) if "alarm_time_s" in table else None,
        table.choice("alarm_time_scope", _SCOPES, Timing.alarm_time_scope),
        table.number("motion_grace_s", 0, 10, Timing.motion_grace_s),
        table.number("clearance_limit_s", 20, 3600, Timing.clearance_limit_s),
        table.number("hidden_limit_s", 10, 86400, Timing.hidden_limit_s),
    )


def _terminal(top: Table, folder: Path) -> Terminal:
    keys = ("archive_limit_mb", "hosts", "tls_certificate", "tls_key", "proof_test_days")
    table = top.table("terminal", keys, required=False)
    hosts = table.array("hosts", 0, 20)
    for host in hosts:
        if not isinstance(host, str) or not re.fullmatch("[A-Za-z0-9.-]+", host):
            raise table.error("hosts", _BAD_HOST.format(shown(host)))
    tls = None
    if "tls_certificate" in table or "tls_key" in table:
        tls = str(folder / table.text("tls_certificate")), str(folder / table.text("tls_key"))
    limit_mb = table.integer("archive_limit_mb", 16, 1 << 20, Terminal.archive_limit_mb)
    # The journal is the record of the last test, and it keeps an event for 365 days.
    days = table.integer("proof_test_days", 1, 365, Terminal.proof_test_days)
    return Terminal(limit_mb, tuple(host.lower() for host in hosts), tls, days)
