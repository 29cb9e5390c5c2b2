"""Checks each scanner's health, settings and background, and that the site is sealed."""

from collections.abc import Iterator, Sequence

from kszp.core.rays.health import ENOUGH_RAYS
from kszp.messages.text import joined, tr, verbatim
from kszp.planning.analysis.visibility import steady_rays
from kszp.planning.names import teaching_note
from kszp.reports.record import Check
from kszp.site.model import Site
from kszp.upkeep.commission.observer import Frame, Observer
from kszp.upkeep.scanner_settings import (
    LEAST_BACKGROUND_SHARE,
    STATUSES,
    ScannerSettings,
    identity,
    shortfalls,
)

SETTLE_S, WATCH_FOR_S = 1.0, 3.0
TITLE = tr("The scanners")
_WORKS = tr('Scanner "{}" works')
_SET = tr('Scanner "{}" is as the site says')
_MEETS = tr('Scanner "{}" meets its background')
_SHARE = tr("{:.0%} of {} steady rays; at least {:.0%} and {} are needed. Taught: {}")
_NOT_TRUSTED = tr("its rays prove nothing; see {}")
_SEALED = tr("The site and its background are sealed")
_SEAL_IT = tr("no. Run `kszp seal`, and restart the controller")


def examine(observer: Observer) -> Iterator[Check]:
    observer.tell(tr("Keep the road clear."))
    observer.clear_road(SETTLE_S)
    frames = observer.clear_road(WATCH_FOR_S)
    for n in range(len(observer.site.scanners)):
        yield from _scanner_checks(observer, n, frames)


def sealed(site: Site) -> Check:
    is_sealed = site.seal == site.checksum
    seen = verbatim(site.checksum) if is_sealed else _SEAL_IT
    return Check.of("scanners", _SEALED, is_sealed, seen)


def _scanner_checks(observer: Observer, number: int, frames: Sequence[Frame]) -> Iterator[Check]:
    scanner, background = observer.site.scanners[number], observer.sight.backgrounds[number]
    said = [frame.health[number] for frame in frames]
    last, facts = said[-1], said[-1]["facts"]
    seen = [identity(*(facts.get(key, "") for key in ("model", "serial", "firmware")))]
    seen += [STATUSES[last["status"]]] if last["status"] else []
    codes = sorted({code for each in said for code in each["codes"]})
    is_trusted = all(frame.trusted[number] for frame in frames)
    if not is_trusted:
        seen.append(_NOT_TRUSTED.format(", ".join(codes) or "kszp doctor"))
    elif codes:
        seen.append(verbatim(", ".join(codes)))
    works = is_trusted and not codes
    yield Check.of("scanners", _WORKS.format(scanner.name), works, joined(seen, "; "))

    rate_hz = (last["received"] - said[0]["received"]) / (frames[-1].t - frames[0].t)
    sector = background.start_deg, background.step_deg, len(background.mm)
    settings = ScannerSettings(facts.get("model", ""), *sector, rate_hz, facts.get("farthest_mm"))
    wrong = [text for _, text in shortfalls(scanner, settings)]
    described = settings.described()
    if wrong:
        described = joined([described, joined(wrong, " ")], ". ")
    yield Check.of("scanners", _SET.format(scanner.name), not wrong, described)

    share = sum(each["share"] or 0.0 for each in said) / len(said)
    steady = steady_rays(background)
    taught = teaching_note(frames[-1].taught or "—")
    met = _SHARE.format(share, steady, LEAST_BACKGROUND_SHARE, ENOUGH_RAYS, taught)
    is_met = share >= LEAST_BACKGROUND_SHARE and steady >= ENOUGH_RAYS
    yield Check.of("scanners", _MEETS.format(scanner.name), is_met, met)
