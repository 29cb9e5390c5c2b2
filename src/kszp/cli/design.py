"""`kszp design`."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from kszp.cli import FAILED, OK
from kszp.files.output import require_writable, write_output
from kszp.messages.language import locale_language
from kszp.messages.text import Text, tr
from kszp.planning.design.designer import Design, design
from kszp.planning.design.request import POSTS_APART_M, DesignRequest, bare_site, corners
from kszp.planning.dimensions import skew_note
from kszp.planning.scanner_models import Model, model_named
from kszp.service.console import Progress
from kszp.service.standard_streams import StandardStreams
from kszp.site.model import Site

_KEYS = {
    "road_width": "road_width_m",
    "deck_width": "deck_width_m",
    "angle": "angle_deg",
    "tracks": "tracks_m",
    "track_spacing": "track_spacing_m",
    "signals": "signals_m",
    "zone": "zone_m",
}
_SEARCHING = tr("trying {0} x {0} sensors")
_WROTE = tr("Wrote {}: {} transmitters and {} receivers. Next: kszp check {} --report report.html")
_WROTE_SCANNERS = tr("Wrote {}: {} {} scanners. Next: kszp check {} --report report.html")


def main(arguments: argparse.Namespace) -> int:
    language, out, streams = locale_language(), arguments.out, StandardStreams()
    model = None if arguments.scanner is None else model_named(arguments.scanner)
    data, brief = _brief(arguments, for_scanners=bool(model))
    if out:
        require_writable(out)
    progress = Progress(streams)

    def say(lines: list[Text]) -> None:
        for line in lines:
            streams.err(f"kszp: {line.to(language)}\n")

    def tell(count: int) -> None:
        if progress.is_due():
            progress.say(_SEARCHING.format(count).to(language))

    if arguments.tracks and not arguments.track_spacing:
        say(skew_note(brief.site.crossing))
    found = design(brief, model, data, language, tell)
    progress.wipe()
    if found.text and out:
        write_output(out, found.text)
    say(found.remarks)
    if arguments.json:
        print(json.dumps(_for_programs(found)))
    elif found.site and out:
        print(_wrote(out, found.site, model).to(language))
    elif found.text:
        sys.stdout.write(found.text)
    return OK if found.site else FAILED


def _brief(
    arguments: argparse.Namespace, *, for_scanners: bool
) -> tuple[dict[str, Any], DesignRequest]:
    """The site's data, and what the search needs of it."""
    given = {
        key: value for name, key in _KEYS.items() if (value := vars(arguments)[name]) is not None
    }
    data, site = bare_site(
        arguments.site, given, arguments.name, arguments.out, for_scanners=for_scanners
    )
    return data, DesignRequest(
        site,
        no_posts=tuple(corners(*each) for each in arguments.no_post),
        setback_m=arguments.setback,
        between_tracks_m=arguments.between_tracks,
        spare=arguments.spare,
        posts_apart_m=arguments.post_spacing or POSTS_APART_M,
        may_crowd=arguments.post_spacing is None,
        count=arguments.sensors,
        fewest=arguments.fewest,
        accept_warnings=arguments.accept_warnings,
    )


def _for_programs(found: Design) -> dict[str, object]:
    remarks = [remark.en for remark in found.remarks]
    if not found.site:
        return {"fits": False, "reasons": remarks, "site": None}
    kinds = ("transmitters", "receivers", "scanners")
    sensors = {kind: list(map(vars, getattr(found.site, kind))) for kind in kinds}
    return {"fits": True, "reasons": [], "site": found.text, **sensors, "warnings": remarks}


def _wrote(out: Path, site: Site, model: Model | None) -> Text:
    if model:
        return _WROTE_SCANNERS.format(str(out), len(site.scanners), model.name, str(out))
    return _WROTE.format(str(out), len(site.transmitters), len(site.receivers), str(out))
