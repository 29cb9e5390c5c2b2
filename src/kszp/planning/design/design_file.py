"""A design as `kszp design` does it: reading what was asked, searching, and writing the file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from kszp.files.output import require_writable, write_output
from kszp.messages.language import locale_language
from kszp.messages.text import Text
from kszp.planning.design.designer import Design, design
from kszp.planning.design.request import DesignRequest, bare_site
from kszp.planning.dimensions import skew_note
from kszp.planning.scanner_models import Model
from kszp.site.config.crossing import SPACING
from kszp.site.model import Site


def design_to_file(
    source: str | None,
    crossing: dict[str, Any],
    request_for: Callable[[Site], DesignRequest],
    *,
    model: Model | None,
    name: str | None,
    out: Path | None,
    remark: Callable[[Text], None],
    on_progress: Callable[[int], None],
) -> Design:
    """`crossing` has keys of a site's [crossing] table, which replace those of the `source` file.

    `out` is tried before the search, which can be long, and is written only if a layout is found.
    """
    data, site = bare_site(source, crossing, name, out, for_scanners=bool(model))
    if out:
        require_writable(out)
    if "tracks_m" in crossing and SPACING not in crossing:
        for note in skew_note(site.crossing):
            remark(note)
    found = design(request_for(site), model, data, locale_language(), on_progress)
    if found.text and out:
        write_output(out, found.text)
    return found


def for_programs(found: Design) -> dict[str, object]:
    remarks = [remark.en for remark in found.remarks]
    if not found.site:
        return {"fits": False, "reasons": remarks, "site": None}
    kinds = ("transmitters", "receivers", "scanners")
    sensors = {kind: list(map(vars, getattr(found.site, kind))) for kind in kinds}
    return {"fits": True, "reasons": [], "site": found.text, **sensors, "warnings": remarks}
