"""Teaching a site's scanners their background, from the question to the saved file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from kszp.archive.site_lock import in_use
from kszp.archive.traces.reader import Trace, open_trace
from kszp.core.rays.teaching import Timed, learn
from kszp.display import teaching as words
from kszp.field import loop
from kszp.files.errors import InputError
from kszp.messages.text import Text, verbatim
from kszp.site.background import save_background
from kszp.site.config.site_file import load_site
from kszp.site.model import Site
from kszp.site.seal import broken_seal
from kszp.upkeep.teaching_scans import live_scans, signature, traced_scans


@dataclass
class TeachingOutcome:
    saved: Path | None = None
    refusals: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)

    def for_programs(self) -> dict[str, object]:
        return {
            "saved": self.saved and str(self.saved),
            "refusals": [text.en for text in self.refusals],
            "warnings": [text.en for text in self.warnings],
        }

    def for_people(self) -> list[Text]:
        last = words.SAVED.format(str(self.saved)) if self.saved else words.NOT_SAVED
        return [*self.refusals, *map(words.WARNING.format, self.warnings), last]


def teach_site(name: str, trace: str | None, is_confirmed: Callable[[], bool]) -> TeachingOutcome:
    """From a trace, or else from the live scanners. `is_confirmed` asks if the road is empty."""
    site = load_site(name)
    if not site.scanners:
        raise InputError(words.NO_SCANNERS.format(site.path))
    if Path(site.path) != Path(name):
        raise InputError(words.BUNDLED.format(name, site.path))
    with in_use(site) as by_a_controller:
        if by_a_controller:
            return TeachingOutcome(refusals=[words.RUNNING])
        if not is_confirmed():
            return TeachingOutcome(refusals=[words.NOT_CONFIRMED])
        scans, problems, warnings = _scans(site, trace)
        if problems:
            return TeachingOutcome(None, problems, warnings)
        lesson = learn(site, scans)
        warnings += map(words.remark_text, lesson.warnings)
        if lesson.refusals:
            return TeachingOutcome(None, list(map(words.remark_text, lesson.refusals)), warnings)
        source = f"the trace {Path(trace).name}" if trace else "the scanners"
        saved = save_background(site, lesson.backgrounds, signature(source))
        if broken_seal(load_site(name)):
            warnings.append(words.SEAL_BROKEN.format(site.path))
        return TeachingOutcome(saved, [], warnings)


def _scans(site: Site, trace: str | None) -> tuple[list[list[Timed]], list[Text], list[Text]]:
    """Each scanner's scans, the problems that forbid teaching, and the warnings."""
    warnings: list[Text] = []
    if trace is None:
        return *loop.run(live_scans(site)), warnings
    with open_trace(trace) as file:
        lines = Trace(file, trace, site, lambda text: warnings.append(verbatim("{}").format(text)))
        scans, cut_at = traced_scans(site, lines)
    if cut_at is not None:
        warnings.append(words.CUT_SHORT.format(cut_at))
    return scans, [], warnings
