"""A stretch of the archive as the page's frames."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from kszp.archive.history import History
from kszp.archive.stretches import Stretch
from kszp.archive.traces.checkpoint import proof_for, resume
from kszp.archive.traces.decisions import Comparison
from kszp.core.state import State
from kszp.display.differences import JOURNAL_HAS_GAP, changes_text
from kszp.messages.language import Language
from kszp.site.config.site_file import geometry_digest
from kszp.site.coverage.proof import prove
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.terminal.protocol import RunInfo
from kszp.terminal.views.crossing import Viewer
from kszp.terminal.views.scanners import backgrounds_object

FRAME_EVERY_S = 0.2


def play(language: Language, run: RunInfo, stretch: Stretch, start_t: float) -> dict[str, Any]:
    """The journal gives the verdicts. The rest comes from the scans, by today's rules."""
    site, first = stretch.site, stretch.first
    proof = proof_for(first.checkpoint)
    is_same = proof is prove and geometry_digest(site) == geometry_digest(run.site)
    coverage = run.coverage if is_same else _proved(site, proof)
    doubts: list[str] = []
    controller = resume(site, coverage, first.memory, first.checkpoint, doubts.append)
    wiring = run.site.modules if stretch.checksum == run.site.checksum else ()
    viewer, frames, shown_at = Viewer(replace(site, modules=wiring), coverage), [], -math.inf
    backgrounds: dict[str, Any] = {}  # each that was in force, by its tag

    history, comparison, found, shown = History(stretch.entries), Comparison(), [], None

    def show(state: State) -> None:
        insight = controller.insight()
        frame = viewer.frame(language, history.as_then(state), insight)
        frames.append(frame | {"otherwise": changes_text(comparison.changes).to(language)})
        if frames[-1]["background"] not in backgrounds:
            backgrounds.update(backgrounds_object(insight.scanners))

    for scan in stretch.scans():
        state = controller.step(comparison.fitted(scan))
        then = history.at(scan.t)
        found.append(comparison.observe(then, state))
        is_news = state.events or then != shown
        if scan.t >= start_t and (is_news or scan.t - shown_at >= FRAME_EVERY_S):
            show(state)
            shown, shown_at = then, scan.t
    if not frames:
        show(state)
    differences = [
        {"from_t": each.from_t, "to_t": each.to_t, "text": changes_text(each.changes).to(language)}
        for each in (*found, comparison.unfinished())
        if each and each.to_t >= start_t
    ]
    return {
        "plan": viewer.plan(language),
        "frames": frames,
        "backgrounds": backgrounds,
        "exact": not doubts,
        "differences": differences,
        "gap": None if stretch.is_journal_whole else JOURNAL_HAS_GAP.to(language),
    }


@lru_cache(maxsize=1)
def _proved(site: Site, proof: Callable[[Site], Coverage]) -> Coverage:
    return proof(site)
