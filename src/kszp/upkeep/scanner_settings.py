"""Compares what a scanner reports of itself with the figures in the site file."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from kszp.messages.text import Text, tr
from kszp.site.model import Scanner

LEAST_RATE_SHARE, LEAST_BACKGROUND_SHARE = 0.8, 0.8
_SLACK_DEG, _STEP_SLACK = 0.5, 1.02
_MODEL = tr(
    'It says that it is a "{}", and the site says "{}". Check the address, or correct model and '
    "range_m."
)
_FIELD = tr(
    "It sends {:z.1f}° to {:z.1f}°, and the coverage was proved for ±{:g}°. Widen its sector with "
    "the maker's tool, or correct field_deg and run `kszp check`."
)
_STEP = tr(
    "Its rays are {:.3g}° apart, and the coverage was proved for {:g}°. Set a finer step with the "
    "maker's tool, or correct step_deg and run `kszp check`."
)
_RATE = tr(
    "{:.1f} scans come in a second, and the site says {:g}. Check the link and the scanner's rate, "
    "or correct rate_hz."
)
_RANGE = tr(
    "It reports no echo beyond {:g} m, and range_m is {:g}. Put in the data sheet's range at 10 % "
    "remission, and run `kszp check`."
)
STATUSES = {
    "ok": tr("it reports no error"),
    "dirty": tr("it reports a dirty window"),
    "error": tr("it reports an error"),
}


class ScannerSettings(NamedTuple):
    model: str  # empty if it has not said
    start_deg: float
    step_deg: float
    rays: int
    rate_hz: float  # of the scans that arrive
    farthest_mm: int | None = None

    @property
    def end_deg(self) -> float:
        return self.start_deg + (self.rays - 1) * self.step_deg

    def described(self) -> Text:
        return tr("{} rays from {:z.1f}° to {:z.1f}°, {:.3g}° apart, at {:.1f} Hz").format(
            self.rays, *map(float, (self.start_deg, self.end_deg, self.step_deg, self.rate_hz))
        )


def identity(model: str, serial: str, firmware: str) -> Text:
    said = (each or "—" for each in (model, serial, firmware))
    return tr("model {}, serial number {}, firmware {}").format(*said)


def shortfalls(scanner: Scanner, found: ScannerSettings) -> Iterator[tuple[str, Text]]:
    """Each way in which the scanner is worse than planned: its kind, and what to do about it."""
    if scanner.model and found.model and not is_same_model(scanner.model, found.model):
        yield "model", _MODEL.format(found.model, scanner.model)
    half_deg = scanner.field_deg / 2
    if min(-found.start_deg, found.end_deg) < half_deg - found.step_deg - _SLACK_DEG:
        yield "field", _FIELD.format(found.start_deg, found.end_deg, half_deg)
    if found.step_deg > scanner.step_deg * _STEP_SLACK:
        yield "step", _STEP.format(found.step_deg, scanner.step_deg)
    if found.rate_hz < scanner.rate_hz * LEAST_RATE_SHARE:
        yield "rate", _RATE.format(found.rate_hz, scanner.rate_hz)
    if found.farthest_mm and found.farthest_mm < 1000 * scanner.range_m:
        yield "range", _RANGE.format(found.farthest_mm / 1000, scanner.range_m)


def is_same_model(planned: str, said: str) -> bool:
    """A SICK may give only its family, as in "LMS10x_FieldEval"."""
    planned, said = (re.sub(r"sick|hokuyo|[\W_]", "", each.lower()) for each in (planned, said))
    family = re.match(r"((?:lms|tim)\d)\d?x", said)
    return planned.startswith(family[1]) if family else planned in said or said in planned
