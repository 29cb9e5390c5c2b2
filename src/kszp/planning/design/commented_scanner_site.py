"""A design with scanners as a site file, with comments for whoever mounts them."""

from typing import Any

from kszp.files.toml_writer import toml_document
from kszp.messages.language import Language
from kszp.messages.text import Text, tr
from kszp.planning.design.commented_site import closing, comment, opening
from kszp.planning.design.request import DesignRequest
from kszp.planning.design.scanners.candidates import SPARE_RANGE_M, SPARE_TURN_DEG
from kszp.planning.scanner_models import Model
from kszp.site.model import Site

_PLACED = tr(
    "Scanners stand at least {:g} m from the road. The coverage is still proved with {:g} m less\n"
    "range and {:g} degrees less field on each side. heading_deg is where the middle ray points,\n"
    "anticlockwise from +x. The heights differ so that scanners do not dazzle each other."
)
_MODEL = tr(
    "{} {}: {}, for {} to {:+} °C. range_m is its range on a dark target (10 % remission).\n"
    "Set each scanner to step_deg and rate_hz with its maker's program."
)
_UNCONFIRMED = tr("Check these figures in its data sheet; they are not confirmed: {}.")
_ADDRESSES = tr(
    "These addresses are this computer's own, for `kszp sim`. Before `kszp teach` and `kszp run`,\n"
    "put in each scanner's real address."
)
_LINES = tr("`kszp run` needs the RS-485 line of the input and relay modules, or [apps]:")


def with_scanners(
    language: Language,
    data: dict[str, Any],
    request: DesignRequest,
    model: Model,
    site: Site,
    warnings: list[Text],
) -> str:
    """The file's text. `data` is everything in it but the sensors' places."""
    placed = _PLACED.format(request.setback_m, SPARE_RANGE_M, SPARE_TURN_DEG)
    notes = [_MODEL.format(model.maker, model.name, model.ingress, *model.temperature_c)]
    notes += [_UNCONFIRMED.format(", ".join(model.unconfirmed))] * bool(model.unconfirmed)
    entries = (
        {key: value for key, value in vars(scanner).items() if key != "baud"}
        for scanner in site.scanners
    )
    return "".join(
        [
            opening(language, data, request, placed, warnings),
            "\n" + comment(language, *notes, _ADDRESSES),
            *(f"\n[[scanners]]\n{toml_document(entry)}" for entry in entries),
            closing(language, data, _LINES, () if "apps" in data else ("modules",)),
        ]
    )
