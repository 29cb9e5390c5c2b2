"""Runs one design: finds a layout for the request, and makes the text of its site file."""

from collections.abc import Callable
from typing import Any, NamedTuple

from kszp.messages.language import Language
from kszp.messages.text import Text
from kszp.planning.design import commented_scanner_site, commented_site
from kszp.planning.design.beams import place_beams
from kszp.planning.design.request import DesignRequest
from kszp.planning.design.scanners import place_scanners
from kszp.planning.scanner_models import Model
from kszp.site.config.crossing import close_tracks
from kszp.site.model import Site


class Design(NamedTuple):
    remarks: list[Text]  # the layout's warnings, or why there is no layout
    site: Site | None = None
    text: str | None = None


def design(
    request: DesignRequest,
    model: Model | None,
    data: dict[str, Any],
    language: Language,
    on_progress: Callable[[int], None],
) -> Design:
    """Places scanners of this `model`, or else beams. `data` is the rest of the site file."""
    site, remarks = (
        place_scanners.place(request, model) if model else place_beams.place(request, on_progress)
    )
    remarks = remarks + close_tracks(request.site.crossing)
    if not site:
        return Design(remarks)
    if model:
        text = commented_scanner_site.with_scanners(language, data, request, model, site, remarks)
    else:
        text = commented_site.with_beams(language, data, request, site, remarks)
    return Design(remarks, site, text)
