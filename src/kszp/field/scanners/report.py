"""What `kszp scanner` prints: a scanner's own words, and a scan as a picture of characters."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from kszp.core.echoes import ERROR, NO_ECHO, Echoes, Status
from kszp.field.scanners.facts import Facts, health_text
from kszp.field.scanners.problems import FLAWS
from kszp.messages.text import Text, joined, printable, tr, verbatim

_COLUMNS, _ROWS = 73, 25  # a character is about twice as high as it is wide
_SCALES_M = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 25.0, 60.0)
_SHARE_SHOWN = 0.98  # a few far echoes must not shrink all the others

_NAMES = {
    "model": tr("Model      {}"),
    "firmware": tr("Firmware   {}"),
    "serial": tr("Serial     {}"),
    "name": tr("Name       {}"),
}
_RANGE = tr("Range      {:g} to {:g} m")
_RATE = tr("Rate       {:g} scans a second")
_SECTOR = tr("Sector     {:z.6g}° to {:z.6g}°: {} rays, {:.4g}° apart. 0° is straight ahead")
_HEALTH = tr("Health     {}{}")
_STATUSES: dict[Status, Text] = {
    "ok": tr("good"),
    "dirty": tr("its window needs a wipe"),
    "error": tr("it reports an error"),
}
_SCANS = tr("Scans      {}")
_FAULTY = tr(", of which {} are marked as faulty")
_LAST = tr("Last scan  {} rays with an echo, {} with none, {} with an error value")
_NEAREST = tr("Nearest    {:.2f} m at {:z.1f}°")
_BAD = tr("Not taken: {}.")
_LEGEND = tr(
    "Seen from above, with the scanner upright: ^ is the scanner, facing up the page, and # is an "
    "echo.\nA row is {:g} m, and so are two columns. Echoes beyond the frame: {}."
)


def description(facts: Facts, last: Echoes | None, scans: int, faulty: int) -> Iterator[Text]:
    for key, text in _NAMES.items():
        if said := getattr(facts, key):
            yield text.format(printable(said))
    if facts.nearest_mm is not None and facts.farthest_mm:
        yield _RANGE.format(facts.nearest_mm / 1000, facts.farthest_mm / 1000)
    if facts.rate_hz:
        yield _RATE.format(facts.rate_hz)
    if status := last.status if last else facts.health:
        said = verbatim(" ({})").format(health_text(facts.health_said))
        yield _HEALTH.format(_STATUSES[status], said if facts.health == status else "")
    if not last:
        return
    angles, mm = _angles_deg(last), last.mm
    yield _SECTOR.format(float(angles[0]), float(angles[-1]), len(mm), last.step_deg)
    yield joined([_SCANS.format(scans), *[_FAULTY.format(faulty)] * bool(faulty)], "")
    yield _LAST.format(*(int(each.sum()) for each in (mm > 0, mm == NO_ECHO, mm == ERROR)))
    if len(rays := np.flatnonzero(mm > 0)):
        nearest = rays[mm[rays].argmin()]
        yield _NEAREST.format(int(mm[nearest]) / 1000, float(angles[nearest]))
        yield from _picture(mm[rays] / 1000, np.radians(angles[rays]))


def not_taken(bad: Mapping[str, int]) -> Text:
    counts = verbatim("{} ({})")
    return _BAD.format(
        joined(counts.format(text, bad[flaw]) for flaw, text in FLAWS.items() if flaw in bad)
    )


def _angles_deg(echoes: Echoes) -> np.ndarray:
    return echoes.start_deg + echoes.step_deg * np.arange(len(echoes.mm))


def _picture(metres: np.ndarray, angles: np.ndarray) -> Sequence[Text]:
    down, right = -metres * np.cos(angles), -metres * np.sin(angles)
    near = metres <= np.quantile(metres, _SHARE_SHOWN, method="higher")
    (top, bottom), (left, far_right) = (
        (min(each[near].min(), 0), max(each[near].max(), 0)) for each in (down, right)
    )
    needed_m = max((bottom - top) / (_ROWS - 2), 2 * (far_right - left) / (_COLUMNS - 2))
    row_m = next(each for each in _SCALES_M if each >= needed_m)
    first_row, first_column = math.floor(top / row_m), math.floor(2 * left / row_m)
    height = math.ceil(bottom / row_m) - first_row + 1
    width = math.ceil(2 * far_right / row_m) - first_column + 1
    rows = np.rint(down / row_m).astype(int) - first_row
    columns = np.rint(2 * right / row_m).astype(int) - first_column
    inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    cells = np.full((height, width), " ")
    cells[rows[inside], columns[inside]] = "#"
    cells[-first_row, -first_column] = "^"
    edge = f"+{'-' * width}+"
    frame = "\n".join(["", edge, *(f"|{''.join(row)}|" for row in cells), edge])
    return verbatim(frame), _LEGEND.format(row_m, int((~inside).sum()))
