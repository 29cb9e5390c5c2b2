"""The scenario file: TOML in, a checked `Script` out."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from kszp.files.bundled import bundled_folder, bundled_names
from kszp.files.lookup import locate
from kszp.files.table import file_table
from kszp.files.toml_reader import read_toml
from kszp.site.model import Site
from kszp_sim.railway.line.line_file import load_line
from kszp_sim.scenario import railway_reader
from kszp_sim.scenario.script_reader import ScriptReader
from kszp_sim.script.common_keys import beside, require_with
from kszp_sim.script.model import MAX_DURATION_S, Script

FORMAT = 1
FOLDER = bundled_folder("scenario")
MAX_SEED = 2**32 - 1

_SECTIONS = (
    "traffic", "vehicle", "load", "person", "train", "inputs", "weather", "fault", "command",
    "expect", "apps", "trajectories", "clutter",
)  # fmt: skip


def bundled() -> list["Scenario"]:
    return [Scenario(str(FOLDER / f"{name}.toml")) for name in bundled_names(FOLDER)]


class Scenario:
    """A scenario file, by its path or bundled name. `script` reads its sections against a site."""

    def __init__(self, name: str, data: dict[str, Any] | None = None) -> None:
        """With `data`, there is no file, and the name is only for messages."""
        self.path = locate(name, "scenario") if data is None else Path(name)
        self.data = data = read_toml(self.path) if data is None else data
        keys = (
            "format",
            "description",
            "site",
            "duration_s",
            "seed",
            "carry_on",
            "technician",
            "approach_m",
            "line",
            *_SECTIONS,
            *railway_reader.SECTIONS,
        )
        self._top = top = file_table(data, keys, self.path, FORMAT)
        self.description = top.text("description", "")
        self._is_open_ended = "duration_s" not in top and bool(top.raw("trajectories", None))
        self.duration_s: float = MAX_DURATION_S
        if not self._is_open_ended:
            self.duration_s = top.number("duration_s", 0.1, MAX_DURATION_S)
        self.seed = top.integer("seed", 0, MAX_SEED, 1)
        self.carry_on = top.flag("carry_on", False)
        self.line = load_line(beside(self.path, top.text("line"))) if "line" in top else None
        for section in railway_reader.SECTIONS:
            require_with(top, section, "line")
        self.site = self.line.site if self.line else "single-track"
        if "site" in top:
            self.site = beside(self.path, top.text("site"))

    def script(self, site: Site) -> Script:
        found = ScriptReader(self._top, site, self.duration_s, self.path.parent).read()
        if self.line:
            return replace(found, railway=railway_reader.read_railway(self._top, self.line, site))
        return found

    def end_s(self, script: Script) -> float:
        """With no duration, it lasts as long as its files of traffic."""
        if self._is_open_ended:
            return max(each.at_s + each.lasts_s for each in script.trajectories)
        return self.duration_s
