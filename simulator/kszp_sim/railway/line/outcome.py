"""What came of the trains' runs, and whether a scenario expected that."""

from dataclasses import dataclass

from kszp.messages.text import Text, tr
from kszp_sim.script.line import Wanted

WINDOWS = ("stopped_short_m", "impact_kmh", "crossing_kmh")
HIT = tr("COLLISION at {:.0f} km/h.")
_STOPPED = tr("No collision: the train stopped {:.0f} m short of the road.")
_NEITHER = tr("No collision, and no train had to stop.")
_COUNTS = tr("{} Trains over the crossing: {}. Vehicles: {}.")


@dataclass
class Outcome:
    """Of several trains, the worst."""

    stopped_short_m: float | None = None
    impact_kmh: float | None = None
    crossing_kmh: float | None = None  # as a nose passed the road's axis
    trains: int = 0

    def stopped(self, short_m: float) -> None:
        before = self.stopped_short_m
        self.stopped_short_m = round(short_m if before is None else min(short_m, before), 1)

    def hit(self, speed_kmh: float) -> None:
        self.impact_kmh = round(max(speed_kmh, self.impact_kmh or 0.0), 1)

    def crossed(self, speed_kmh: float) -> None:
        self.crossing_kmh = round(max(speed_kmh, self.crossing_kmh or 0.0), 1)
        self.trains += 1

    @property
    def collision(self) -> bool:
        return self.impact_kmh is not None

    def for_programs(self) -> dict[str, object]:
        if self.collision:
            return {"collision": True, "stopped_short_m": None, "impact_kmh": self.impact_kmh}
        return {"collision": False, "stopped_short_m": self.stopped_short_m}

    def for_people(self, vehicles: int) -> Text:
        said = _NEITHER if self.stopped_short_m is None else _STOPPED.format(self.stopped_short_m)
        said = said if self.impact_kmh is None else HIT.format(self.impact_kmh)
        return _COUNTS.format(said, self.trains, vehicles)

    def differences(self, wanted: Wanted) -> list[str]:
        found = []
        if self.collision != wanted.collision:
            got = f"a train hit at {self.impact_kmh} km/h" if self.collision else "there was none"
            found.append(f"expected {'a' if wanted.collision else 'no'} collision, but {got}")
        if wanted.trains not in (None, self.trains):
            found.append(f"expected {wanted.trains} trains to cross, but {self.trains} did")
        for key, (low, high) in wanted.windows.items():
            if (value := getattr(self, key)) is None or not low <= value <= high:
                got = "there was none" if value is None else f"it was {value:g}"
                found.append(f"expected {key} from {low:g} to {high:g}, but {got}")
        return found
