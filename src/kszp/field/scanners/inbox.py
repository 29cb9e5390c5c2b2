"""Each scanner's newest scan, from its arrival until the core takes it."""

from dataclasses import dataclass, field

from kszp.core.echoes import Echoes
from kszp.core.scan import FIRST_SCANNER, SCANNER_LINE, Trouble, TroubleKind
from kszp.core.timers import LONG_AGO
from kszp.field.health import Clock
from kszp.field.scanners.facts import Facts

HAND_OVER_EVERY_S = 0.075  # every second step of the live loop, which makes it 0.08 s
SCAN_GOOD_S = 0.2


@dataclass
class Reception:
    """How one scanner's link is doing. It is plain data, for the terminal's metrics."""

    received: int = 0  # new scans, whether or not a newer one overtook them
    age_s: float | None = None  # of the last scan that the core took, when it took it
    oldest_s: float = 0.0  # the most that `age_s` has been
    trouble: TroubleKind | None = None
    facts: Facts = field(default_factory=Facts)


class Inbox:
    """Links put scans in, and the core takes them. Scanners count from 0, in the site's order."""

    def __init__(self, count: int, clock: Clock) -> None:
        self._clock, self._handed_at = clock, LONG_AGO
        self._waiting: dict[int, tuple[float, Echoes]] = {}
        self.receptions = [Reception() for _ in range(count)]

    @property
    def all_heard(self) -> bool:
        """Whether each scanner has given a scan, or a reason why it will not."""
        return all(each.received or each.trouble for each in self.receptions)

    def offer(self, number: int, echoes: Echoes, age_s: float = 0.0) -> None:
        """Keeps a new scan, and ends the link's trouble. `age_s` is how long it was on its way."""
        self._waiting[number] = self._clock() - age_s, echoes
        self.receptions[number].received += 1
        self.receptions[number].trouble = None

    def fail(self, number: int, kind: TroubleKind) -> None:
        self.receptions[number].trouble = kind

    def take(self) -> tuple[Echoes | None, ...]:
        """Hands over all waiting scans together, so that the core does its costly work once."""
        now = self._clock()
        taken: list[Echoes | None] = [None] * len(self.receptions)
        if self._waiting and now - self._handed_at >= HAND_OVER_EVERY_S:
            self._handed_at, waiting, self._waiting = now, self._waiting, {}
            for number, (made_at, echoes) in waiting.items():
                if (age_s := now - made_at) <= SCAN_GOOD_S:
                    taken[number], reception = echoes, self.receptions[number]
                    reception.age_s, reception.oldest_s = age_s, max(age_s, reception.oldest_s)
        return tuple(taken)

    def troubles(self) -> list[Trouble]:
        return [
            Trouble(SCANNER_LINE, FIRST_SCANNER + number, each.trouble)
            for number, each in enumerate(self.receptions)
            if each.trouble
        ]
