"""What came of the trains' runs, and whether a scenario expected that."""

from dataclasses import dataclass

from kszp.messages.text import Text, tr
from kszp_sim.script.railway import ExpectedOutcome

WINDOWS = ("stopped_short_m", "impact_kmh", "crossing_kmh")
HIT = tr("COLLISION at {:.0f} km/h.")
_STOPPED = tr("No collision: the train stopped {:.0f} m short of the road.")
_NEITHER = tr("No collision, and no train had to stop.")
_COUNTS = tr("{} Trains over the crossing: {}. Vehicles: {}.")
_UNEXPECTED_HIT = tr("expected no collision, but a train hit at {} km/h")
_NO_HIT = tr("expected a collision, but there was none")
_OTHER_COUNT = tr("expected {} trains to cross, but {} did")
_NO_VALUE = tr("expected {} from {:g} to {:g}, but there was none")
_OTHER_VALUE = tr("expected {} from {:g} to {:g}, but it was {:g}")


@dataclass
class Outcome:
    """With several trains, each figure is the worst among them."""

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

    def differences(self, wanted: ExpectedOutcome) -> list[Text]:
        found = []
        if self.impact_kmh is not None and not wanted.collision:
            found.append(_UNEXPECTED_HIT.format(self.impact_kmh))
        if self.impact_kmh is None and wanted.collision:
            found.append(_NO_HIT)
        if wanted.trains is not None and wanted.trains != self.trains:
            found.append(_OTHER_COUNT.format(wanted.trains, self.trains))
        for key, (low, high) in wanted.windows.items():
            if (value := getattr(self, key)) is None:
                found.append(_NO_VALUE.format(key, low, high))
            elif not low <= value <= high:
                found.append(_OTHER_VALUE.format(key, low, high, value))
        return found
