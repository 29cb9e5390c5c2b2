"""What one laser scanner measured in one turn: the distance along each of its rays."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

NO_ECHO, ERROR = 0, -1  # in place of a distance. An error value proves nothing (L1)

Status = Literal["ok", "dirty", "error"]
"""What the scanner says of itself. With `dirty` it still measures, and its window needs a wipe."""


@dataclass(frozen=True, eq=False, slots=True)
class Echoes:
    """Angles are anticlockwise from straight ahead, as the scanner reports them when upright."""

    start_deg: float
    step_deg: float
    mm: NDArray[np.int32]  # for each ray, the distance to its first echo
    counter: int | None = None  # any number that the scanner changes from scan to scan
    status: Status = "ok"

    def __post_init__(self) -> None:
        """A list is taken too, with None for an error value."""
        given: object = self.mm
        if not isinstance(given, np.ndarray):
            given = [ERROR if each is None else each for each in self.mm]
        object.__setattr__(self, "mm", np.asarray(given, np.int32))

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Echoes)
            and self._facts() == other._facts()
            and np.array_equal(self.mm, other.mm)
        )

    def __hash__(self) -> int:
        return hash(self._facts())

    def listed(self) -> list[int | None]:
        """The distances as a trace has them."""
        found: list[int | None] = self.mm.tolist()
        for ray in np.flatnonzero(self.mm < 0).tolist():
            found[ray] = None
        return found

    def _facts(self) -> tuple[object, ...]:
        return self.start_deg, self.step_deg, self.counter, self.status
