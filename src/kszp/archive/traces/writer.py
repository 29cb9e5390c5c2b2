"""Writing a run as a trace that replays to the same states."""

import json
from collections.abc import Sequence
from typing import Any, TypeVar

from kszp.archive.traces.apps_json import as_rows
from kszp.archive.traces.decisions import Decision
from kszp.archive.traces.echoes_json import changed_rows
from kszp.archive.traces.reader import FORMAT
from kszp.core.scan import Memory, Scan
from kszp.core.state import Relays
from kszp.site.background import as_object
from kszp.site.config.site_file import geometry_digest
from kszp.site.model import Site

Cell = TypeVar("Cell")
_AS_THEY_ARE = (
    "temperature_c", "quiet", "quiet_b", "partial", "sections", "surge_protectors", "readback_kf",
    "coil_readbacks",
)  # fmt: skip


def as_matrix(cells: Sequence[Cell], site: Site) -> list[Sequence[Cell]]:
    width = len(site.receivers)
    return [cells[n : n + width] for n in range(0, len(cells), width or 1)]


class Recording:
    """Turns each scan into a line, which holds what differs from the scan before."""

    def __init__(self, site: Site, memory: Memory, checkpoint: str = "") -> None:
        self._site = site
        self._last = Scan(0.0, ())
        self._decided: Decision | None = None
        self._header: dict[str, Any] = {
            "format": FORMAT,
            "recording": True,
            "site": geometry_digest(site),
            "ranges": as_matrix(memory.ranges or (0,) * len(site.beams), site),
            "saved_faults": sorted(memory.latched_faults),
            "switch_offs": memory.switch_offs,
            "restarted": memory.unclean_stop,
        }
        if checkpoint:
            self._header["checkpoint"] = checkpoint
        if backgrounds := memory.backgrounds or site.backgrounds:
            self._header["saved_background"] = as_object(backgrounds, site)

    def line(self, scan: Scan, decided: Decision | None = None) -> str:
        last, line = self._last, {"t": scan.t, **self._header}
        self._last, self._header = scan, {}
        if scan.levels != last.levels:
            line["levels"] = as_matrix(scan.levels, self._site)
        if scan.levels_b is not None and scan.levels_b != last.levels_b:
            line["levels_b"] = as_matrix(scan.levels_b, self._site)
        if scan.inputs != last.inputs:
            line["inputs"] = _changes(scan.inputs._fields, scan.inputs, last.inputs)
        if scan.readback != last.readback:
            line["readback"] = _changes(Relays._fields, scan.readback, last.readback)
        if scan.troubles != last.troubles:
            line["troubles"] = [trouble._asdict() for trouble in scan.troubles]
        if scan.apps != last.apps:
            line["apps"] = as_rows(scan.apps)
        if scan.echoes != last.echoes:
            line["echoes"] = changed_rows(self._site, scan.echoes, last.echoes)
        if scan.background:
            line["background"] = as_object(scan.background, self._site)
        if scan.command:
            given = {"range": scan.command.range, "heater": scan.command.heater}
            line["command"] = {key: value for key, value in given.items() if value is not None}
            line["command"] |= {
                k: True for k in ("restart", "proof_test") if getattr(scan.command, k)
            }
        if decided and decided != self._decided:
            self._decided, line["decided"] = decided, decided.as_object()
        for key in _AS_THEY_ARE:
            if getattr(scan, key) != getattr(last, key):
                line[key] = getattr(scan, key)
        return json.dumps(line, separators=(",", ":")) + "\n"


def _changes(names: Sequence[str], now: Sequence[Cell], was: Sequence[Cell]) -> dict[str, Cell]:
    return {name: now[n] for n, name in enumerate(names) if not was or now[n] != was[n]}
