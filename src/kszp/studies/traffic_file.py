"""Road traffic in a file: having SUMO make one, and playing one in a scenario."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from kszp.files.output import require_writable
from kszp_sim.road.recorded.source import Source
from kszp_sim.road.recorded.sumo_generator import make_traffic
from kszp_sim.road.recorded.validation import read_recording


class TrafficFile(NamedTuple):
    path: Path
    at: tuple[float, float] | None = None  # where the crossing is, in the file's coordinates
    heading_deg: float | None = None  # of the road there
    types: Path | None = None  # SUMO's route file, which has the vehicles' sizes
    frame_rate_hz: float | None = None

    def scenario_entry(self) -> dict[str, Any]:
        """As it would be written in a scenario's `trajectories`."""
        x_m, y_m = self.at or (0, 0)
        entry = {"file": str(self.path.absolute()), "x_m": x_m, "y_m": y_m}
        entry["heading_deg"] = self.heading_deg or 0
        entry |= {"frame_rate_hz": self.frame_rate_hz} if self.frame_rate_hz else {}
        return entry | ({"types": str(self.types.absolute())} if self.types else {})


def write_sumo_traffic(path: Path, on_start: Callable[[], None], **settings: Any) -> int:
    """Gives the number of vehicles that cross. The settings are those of `make_traffic`."""
    require_writable(path)
    on_start()
    make_traffic(path, **settings)
    return read_recording(Source(path, {})).vehicles
