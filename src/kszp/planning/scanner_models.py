"""The outdoor scanners that one can buy, and whose protocol kszp speaks."""

import re
from dataclasses import dataclass

from kszp.files.errors import InputError, latin, shown
from kszp.messages.text import joined, tr
from kszp.site.scanner_protocols import Protocol

_UNKNOWN = tr(
    "there is no scanner model {}. The known ones, with their range on a dark target, are: {}"
)
USUAL_PORTS: dict[Protocol, int] = {"sick-cola-a": 2111, "sick-cola-b": 2112, "hokuyo-scip": 10940}


@dataclass(frozen=True)
class Model:
    """Where the step and the rate are settings, these are the ones that a design plans for."""

    maker: str
    name: str
    protocol: Protocol
    field_deg: float
    step_deg: float
    rate_hz: float
    range_m: float  # on a target of 10 % remission
    ingress: str
    temperature_c: tuple[int, int]
    unconfirmed: tuple[str, ...] = ()  # the figures that were not read in the maker's documents

    @property
    def port(self) -> int:
        return USUAL_PORTS[self.protocol]


_RATINGS = ("range_m", "ingress", "temperature_c")
_ALL = ("field_deg", "step_deg", "rate_hz", *_RATINGS)
_COLD = ("range_m", "temperature_c")
MODELS = (
    Model("SICK", "LMS111", "sick-cola-a", 270, 0.5, 25, 18, "IP67", (-30, 50)),
    Model("SICK", "LMS151", "sick-cola-a", 270, 0.5, 25, 18, "IP67", (-40, 60), _RATINGS),
    # The lesser of its two variants' ranges: that of the one with the fine beam.
    Model("SICK", "LMS511", "sick-cola-a", 190, 0.25, 25, 26, "IP67", (-30, 50), _RATINGS),
    Model("SICK", "TiM551", "sick-cola-a", 270, 1, 15, 8, "IP67", (-25, 50)),
    Model("SICK", "TiM561", "sick-cola-a", 270, 0.3333, 15, 8, "IP67", (-25, 50)),
    Model("SICK", "TiM571", "sick-cola-a", 270, 0.3333, 15, 8, "IP67", (-25, 50)),
    Model("SICK", "TiM581", "sick-cola-a", 270, 0.3333, 15, 8, "IP67", (-25, 50)),
    Model("SICK", "TiM781", "sick-cola-a", 270, 0.3333, 15, 8, "IP67", (-25, 50), _RATINGS),
    Model("Hokuyo", "UTM-30LX-EW", "hokuyo-scip", 270, 0.25, 40, 10, "IP67", (-10, 50), _COLD),
    Model("Hokuyo", "UXM-30LX-EW", "hokuyo-scip", 190, 0.25, 20, 30, "IP67", (-10, 50), _COLD),
    Model("Hokuyo", "UST-30LX", "hokuyo-scip", 270, 0.25, 40, 12, "IP67", (-30, 50), _ALL),
)


def known_model(text: str) -> Model | None:
    """Case, spaces, dashes, the maker's name and an order code after the name don't matter."""
    said = _plain(text)
    fitting = [
        model
        for model in MODELS
        if said.startswith(name := _plain(model.name)) or said == name.removesuffix("ew")
    ]
    return fitting[0] if fitting else None


def model_named(text: str) -> Model:
    """Raises `InputError`."""
    if model := known_model(text):
        return model
    known = joined(tr("{} ({:g} m)").format(model.name, model.range_m) for model in MODELS)
    raise InputError(_UNKNOWN.format(shown(text), known))


def _plain(text: str) -> str:
    by_sound = text.upper().replace("ЛМС", "LMS").replace("ТИМ", "TIM")
    return re.sub(r"[\W_]|sick|hokuyo", "", latin(by_sound).lower())
