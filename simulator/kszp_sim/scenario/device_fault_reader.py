"""A scenario's `fault` entries."""

from kszp.files.table import Table
from kszp.messages.text import joined, tr, verbatim
from kszp.site.model import Site
from kszp_sim.script.model import (
    CONTACTS,
    FIRST_RECEIVER,
    FIRST_SCANNER,
    MODULE_LINE,
    SCANNER_LINE,
    DeviceFault,
)

_SENSOR = ("transmitter", "receiver", "line")
_SOME_REPLIES = (*_SENSOR, "module", "replies", "share")
_KINDS = {
    "silent": (*_SENSOR, "module"),
    "error": (*_SENSOR, "code"),
    "wrong_identity": _SENSOR,
    "frozen": ("receiver", "line"),
    "deaf": ("receiver", "line"),
    "stuck_on": ("transmitter",),
    "swapped": ("transmitters", "receivers"),
    "restart": ("module",),
    "stuck_relay": ("relay", "state"),
    "equal_halves": ("input", "state"),
    **dict.fromkeys(("dead_line", "noise", "unplugged", "stalled_port", "echo"), ("line",)),
    **dict.fromkeys(("lost", "bad_crc", "wrong_length", "doubled"), _SOME_REPLIES),
    **dict.fromkeys(("late", "needs_pause"), (*_SOME_REPLIES, "delay_s")),
    "exception": (*_SOME_REPLIES, "code"),
    "pieces": (*_SOME_REPLIES, "pieces"),
    "stray_byte": (*_SOME_REPLIES, "byte"),
}
_PLAIN = ("silent", "power_cut", "frozen", "error", "dirty", "blind", "covered", "changed_sector")
SCANNER_KINDS = {**dict.fromkeys(_PLAIN, ()), "turned": ("by_deg",), "corrupt": ("share",)}
_OWN_KEYS = dict.fromkeys(key for keys in _KINDS.values() for key in keys)
KEYS = ("at_s", "until_s", "kind", *_OWN_KEYS, "scanner", "by_deg")
_MODULES = {"relay-1": 80, "relay-2": 112, "auxiliary": 128, "contact": 144}
RESTART_TAKES_S, USUAL_PAUSE_S = 0.1, 0.008
BUSY = 6  # a Modbus exception
_WHICH_DEVICE = tr('name the device that fails, such as "scanner = 1"')
_NO_BEAMS = tr("there are no beams in {}")
_NO_SCANNERS = tr("there are no scanners in {}")
_NEVER_DIRTY = tr("a Hokuyo scanner has no way to say that its window is dirty")
_NO_LINE = tr("there are no beams in {}, and so no line {}")
_NO_PAIR = tr("give either two transmitters or two receivers")
_NOT_ITS_ADDRESSES = tr("expected two of the addresses in {}")
_EXACTLY_ONE = tr("name exactly one {}")
_MODULE_HAS_ONE = tr("goes with a sensor: a module has one line only")


def read_fault(table: Table, span: tuple[float, float], site: Site) -> DeviceFault:
    kind = table.choice("kind", _KINDS | SCANNER_KINDS)
    if "scanner" in table or kind not in _KINDS:
        return _of_scanner(table, span, site)
    keys = _KINDS[kind]
    if site.scanners and kind in SCANNER_KINDS and not any(key in table for key in keys):
        raise table.error("", _WHICH_DEVICE)
    for key in () if site.beams else ("transmitter", "receiver", "transmitters", "receivers"):
        if key in table:
            raise table.error(key, _NO_BEAMS.format(site.path))
    table = table.only(("at_s", "until_s", "kind", *keys))
    if kind == "stuck_relay":
        stuck = table.choice("state", ("energised", "released")) == "energised"
        wired = [name for module in site.modules for name, _ in module.relays]
        return DeviceFault(*span, kind, name=table.choice("relay", wired), value=stuck)
    if kind == "equal_halves":
        closed = table.choice("state", ("closed", "open")) == "closed"
        own = (name for module in site.modules for name, _, _ in module.contacts)
        names = dict.fromkeys((*CONTACTS, *own))
        return DeviceFault(*span, kind, name=table.choice("input", names), value=closed)
    if kind == "swapped":
        one, other = _pair(table, site)
        return DeviceFault(*span, kind, one, value=other)
    if keys == ("line",):
        return DeviceFault(*span, kind, line=_line(table, site, (1, 2, 3, MODULE_LINE)))
    if kind == "restart" and "until_s" not in table:
        span = span[0], span[0] + RESTART_TAKES_S
    value = table.integer("code", 1, 255, BUSY if kind == "exception" else 7)
    if kind == "pieces":
        value = table.integer("pieces", 2, 5, 2)
    elif kind == "stray_byte":
        value = table.integer("byte", 0, 255, 0)
    return DeviceFault(
        *span,
        kind,
        *_device_and_line(table, keys, site),
        value=value,
        replies=table.integer("replies", 1, 1 << 31) if "replies" in table else 0,
        share=table.number("share", 0, 1, 1),
        delay_s=table.number(
            "delay_s", 0.001, 10, USUAL_PAUSE_S if kind == "needs_pause" else DeviceFault.delay_s
        ),
    )


def _of_scanner(table: Table, span: tuple[float, float], site: Site) -> DeviceFault:
    """A scanner's fault. The scanner is named, or numbered from 1 as in the site file."""
    if not site.scanners:
        raise table.error("", _NO_SCANNERS.format(site.path))
    kind = table.choice("kind", SCANNER_KINDS)
    table = table.only(("at_s", "until_s", "kind", "scanner", *SCANNER_KINDS[kind]))
    names = [scanner.name for scanner in site.scanners]
    if isinstance(table.raw("scanner"), str):
        number = names.index(table.choice("scanner", names))
    else:
        number = table.integer("scanner", 1, len(names)) - 1
    if kind == "dirty" and site.scanners[number].protocol == "hokuyo-scip":
        raise table.error("kind", _NEVER_DIRTY)
    share, by_deg = table.number("share", 0, 1, 1), table.number("by_deg", -180, 180, 5)
    return DeviceFault(
        *span, kind, FIRST_SCANNER + number, SCANNER_LINE, share=share, by_deg=by_deg
    )


def _line(table: Table, site: Site, lines: tuple[int, ...]) -> int:
    line = table.choice("line", lines)
    if line != MODULE_LINE and not site.beams:
        raise table.error("line", _NO_LINE.format(site.path, line))
    return line


def _pair(table: Table, site: Site) -> list[int]:
    if ("transmitters" in table) == ("receivers" in table):
        raise table.error("", _NO_PAIR)
    key, base = ("receivers", FIRST_RECEIVER) if "receivers" in table else ("transmitters", 0)
    pair = {table.checked_integer(key, each, 1, 15) for each in table.array(key, 2, 2)}
    if len(pair & {sensor.address for sensor in getattr(site, key)}) != 2:
        raise table.error(key, _NOT_ITS_ADDRESSES.format(site.path))
    return [base + address for address in sorted(pair)]


def _device_and_line(
    table: Table, keys: tuple[str, ...], site: Site
) -> tuple[int | None, int | None]:
    options = [key for key in ("transmitter", "receiver", "module") if key in keys]
    given = [key for key in options if key in table]
    may_be_a_line = "share" in keys
    if not given and may_be_a_line and "line" in table:
        return None, _line(table, site, (1, 2, MODULE_LINE))
    if len(given) != 1:
        one_of = joined(map(verbatim, options + ["line"] * may_be_a_line), tr(" or "))
        raise table.error("", _EXACTLY_ONE.format(one_of))
    if "module" in table:
        if "line" in table:
            raise table.error("line", _MODULE_HAS_ONE)
        ids = [module.device for module in site.modules]
        named = {name: device for name, device in _MODULES.items() if device in ids}
        if named and isinstance(table.raw("module"), str):
            return named[table.choice("module", named)], MODULE_LINE
        return table.choice("module", ids), MODULE_LINE
    line = table.integer("line", 1, 2) if "line" in table else None
    if "receiver" in table:
        return FIRST_RECEIVER + table.choice("receiver", [s.address for s in site.receivers]), line
    return table.choice("transmitter", [s.address for s in site.transmitters]), line
