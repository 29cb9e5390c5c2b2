"""A design from start to finish: what was asked, the layout, and its site file."""

from collections.abc import Callable
from typing import Any, NamedTuple

from kszp.messages.language import Language
from kszp.messages.text import Text
from kszp.planning import commented
from kszp.planning.beams import placing as beams
from kszp.planning.brief import Brief
from kszp.planning.models import Model
from kszp.planning.scanners import search as placing
from kszp.planning.scanners import site_file
from kszp.site.crossing import close_tracks
from kszp.site.model import Site


class Design(NamedTuple):
    remarks: list[Text]  # the layout's warnings, or why there is no layout
    site: Site | None = None
    text: str | None = None


def design(
    brief: Brief,
    model: Model | None,
    data: dict[str, Any],
    language: Language,
    tell: Callable[[int], None],
) -> Design:
    """With scanners of this `model`, or else beams. `data` is all else that the site says."""
    site, remarks = placing.place(brief, model) if model else beams.place(brief, tell)
    remarks = remarks + close_tracks(brief.site.crossing)
    if not site:
        return Design(remarks)
    if model:
        return Design(
            remarks, site, site_file.commented(language, data, brief, model, site, remarks)
        )
    return Design(remarks, site, commented.with_beams(language, data, brief, site, remarks))
