"""The site file's [lines] table."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import get_args

from kszp.files.errors import shown
from kszp.files.table import Table
from kszp.messages.text import tr
from kszp.site.hardware import MAX_GAP_S, Module, SensorProfile
from kszp.site.model import LINE_KEYS, Direction, Lines

LINE_SETTINGS = ("baud", "parity", "stop_bits", "echo", "reply_timeout_s", "gap_s", "direction")
_NO_RTS = tr('a converter turns its own driver round, so this line needs direction = "auto"')
_NO_PORT = tr("expected a serial port or a pyserial URL, got {}")
_REPEATED = tr("each line needs a port of its own, and {} is repeated")


def read_lines(top: Table, folder: Path) -> Lines:
    table = top.table("lines", (*LINE_KEYS, *LINE_SETTINGS), required=False)
    shared, own = _line_settings(table, Lines()), {}
    ports: dict[str, str] = {}
    for key in filter(table.__contains__, LINE_KEYS):
        if isinstance(table.raw(key), dict):
            entry = table.table(key, ("port", *LINE_SETTINGS))
            name, own[key] = entry.text("port"), _line_settings(entry, shared)
        else:
            name = table.text(key)
        if not name.strip() or "\0" in name:
            raise table.error(key, _NO_PORT.format(shown(name)))
        if "://" in name and own.get(key, shared).direction != "auto":
            raise table.error(key, _NO_RTS)
        port = name if "://" in name else str(folder / name)
        if port in ports.values():
            raise table.error(key, _REPEATED.format(name))
        ports[key] = port
    return replace(shared, ports=tuple(ports.items()), own=tuple(own.items()))


def with_devices_gaps(lines: Lines, sensors: SensorProfile, modules: Iterable[Module]) -> Lines:
    """Gives each line the longest silence between frames that the site or a profile asks for."""
    needs_s = dict.fromkeys(LINE_KEYS, sensors.gap_s)
    needs_s["modules"] = max((module.profile.gap_s for module in modules), default=0)
    longer = {
        key: replace(lines.of(key), ports=(), own=(), gap_s=gap_s)
        for key, gap_s in needs_s.items()
        if gap_s > lines.of(key).gap_s
    }
    return replace(lines, own=tuple((dict(lines.own) | longer).items()))


def _line_settings(table: Table, otherwise: Lines) -> Lines:
    return Lines(
        baud=table.integer("baud", 1200, 4_000_000, otherwise.baud),
        parity=table.choice("parity", ("N", "E", "O"), otherwise.parity),
        stop_bits=table.choice("stop_bits", (1, 2), otherwise.stop_bits),
        echo=table.flag("echo", otherwise.echo),
        reply_timeout_s=table.number("reply_timeout_s", 0.02, 0.2, otherwise.reply_timeout_s),
        gap_s=table.number("gap_s", 0, MAX_GAP_S, otherwise.gap_s),
        direction=table.choice("direction", get_args(Direction), otherwise.direction),
    )
