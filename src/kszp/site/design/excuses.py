"""Why no layout fits, and which change to the brief would let one."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from kszp.language import Text
from kszp.site import advice, geometry
from kszp.site.assessment import losses
from kszp.site.design.plots import Brief, Plots
from kszp.site.design.search import Design, Search

_CLOSER_M = 0.3
_NO_ROOM = Text(
    "No layout was found: the posts have no room on both sides of the road and of the tracks.",
    "Расстановка не найдена: для стоек нет места по обе стороны дороги и путей.",
)
_BEST = Text(
    "No layout was found that passes. The best, with {} x {} sensors, falls short:",
    "Подходящая расстановка не найдена. Недостатки лучшей, {} × {} датчиков:",
)
_BLIND = Text(
    "It is blind near {}: the beams from where posts may stand pass too far from the road's edge.",
    "Слепое место около {}: лучи от допустимых мест для стоек проходят слишком далеко от края "
    "дороги.",
)
_NO_SPARE = Text("It is not covered with {} out.", "Покрытие теряется, если откажет {}.")
_NARROW = Text(
    "No post fits between tracks that are under {:g} m apart (see --between-tracks).",
    "В междупутье уже {:g} м стойку не поставить (см. --between-tracks).",
)
_WOULD_FIT = Text(
    "{1} sensors a side would do {0}.", "Достаточно {1} датчиков с каждой стороны {0}."
)
_ACCEPT = Text("--accept-warnings writes it as it is.", "--accept-warnings запишет её как есть.")


def why_not(
    brief: Brief, best: Design | None, count: int | None, tell: Callable[[int, int, float], None]
) -> list[Text]:
    reasons = list(_shortfalls(brief, best)) if best else [_NO_ROOM]
    if len(Plots(brief).gaps) < len(brief.site.crossing.tracks_m) - 1:
        reasons.append(_NARROW.about(2 * brief.between_tracks_m))
    as_it_is = [[(Text("as the crossing is", "без других изменений"), brief)]] if count else []
    for ladder in [*as_it_is, *_changes(brief)]:
        for change, changed in ladder:
            search = Search(changed, lambda tx, rx, _: tell(tx, rx, 1.0))
            if (layout := search.first_regular()) and search.passes(layout):
                reasons.append(_WOULD_FIT.about(change, len(layout.transmitters)))
                break
    return reasons + [_ACCEPT] * bool(best and best.is_safe)


def _shortfalls(brief: Brief, best: Design) -> Iterator[Text]:
    site, coverage = best.site, best.coverage
    yield _BEST.about(len(site.transmitters), len(site.receivers))
    for spot in coverage.blind_spots[:1]:
        yield _BLIND.about(advice.AT.about(spot.x_m, spot.y_m))
    if coverage.covered and not best.has_spare:
        loss = next(each for each in losses(site, coverage) if each.spots)
        yield _NO_SPARE.about(advice.SENSORS[loss.side].about(loss.address))
    yield from best.warnings


def _changes(brief: Brief) -> Iterator[list[tuple[Text, Brief]]]:
    """Of each kind, the smallest first."""
    if brief.no_posts:
        yield [
            (
                Text("without the --no-post places", "без мест --no-post"),
                replace(brief, no_posts=()),
            )
        ]
    if brief.spare:
        yield [(Text("without --spare", "без --spare"), replace(brief, spare=False))]
    if brief.setback_m > _CLOSER_M:
        closer = Text("with --setback {:g}", "при --setback {:g}").about(_CLOSER_M)
        yield [(closer, replace(brief, setback_m=_CLOSER_M))]
    yield [_longer(brief, by_m) for by_m in (2.0, 4.0, 8.0)]


def _longer(brief: Brief, by_m: float) -> tuple[Text, Brief]:
    crossing = brief.site.crossing
    along_m = geometry.along_road(crossing, by_m)
    signals_m, zone_m = (
        (a - along_m, b + along_m) for a, b in (crossing.signals_m, crossing.zone_m)
    )
    site = replace(brief.site, crossing=replace(crossing, signals_m=signals_m, zone_m=zone_m))
    change = Text(
        "with the signals and the zone's ends {:g} m further from the tracks",
        "при переносе светофоров и границ зоны на {:g} м дальше от путей",
    )
    return change.about(by_m), replace(brief, site=site)
