"""The warnings about a site's scanners. They say what would go wrong, and what to change."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from kszp.core.rays.health import ENOUGH_RAYS
from kszp.messages.text import Text
from kszp.planning.analysis import visibility
from kszp.planning.analysis.scanner_analysis import ScannerAnalysis
from kszp.planning.names import place_name, scanner_name
from kszp.planning.warnings import mounting, scanner_wording
from kszp.site.background import background_path, why_untaught
from kszp.site.bitsets import as_bits, as_flags
from kszp.site.coverage.ray_grid import Flags

PERSON_GAP_M = 0.2  # two rays on a person of 0.4 m: one alone may be a snowflake


def warnings(analysis: ScannerAnalysis) -> list[Text]:
    return [
        *gaps(analysis),
        *one_sided(analysis),
        *mounting_warnings(analysis),
        *_background(analysis),
    ]


def gaps(analysis: ScannerAnalysis) -> Iterator[Text]:
    """What the layout as a whole would miss or mistake. Nothing, while it has blind spots."""
    if not analysis.coverage.covered:
        return
    site = analysis.site
    if analysis.never_proved:
        yield scanner_wording.SHADOWED.format(
            _middle(analysis, analysis.spots.points(analysis.never_proved))
        )
    if site.small_things.enabled:
        yield from _people(analysis)
    if not analysis.beams_suffice:
        if len(site.scanners) == 1:
            yield scanner_wording.ALONE.format(scanner_name(site.scanners[0]))
        yield from _hidden_tracks(analysis)[:1]
    yield from list(_approaches(analysis))[:1]


def _hidden_tracks(analysis: ScannerAnalysis) -> list[Text]:
    tracks_m = analysis.site.crossing.tracks_m
    return [
        scanner_wording.HIDDEN_TRACK.format(tracks_m[beside.trains[0]], tracks_m[beside.track])
        for beside in analysis.beside_trains
        if len(beside.trains) == 1 and not beside.watched
    ]


def one_sided(analysis: ScannerAnalysis) -> Iterator[Text]:
    if analysis.coverage.covered and analysis.site.scanners[1:] and not analysis.beams_suffice:
        yield from _where_a_car_fits(analysis, ~analysis.from_both_sides, scanner_wording.ONE_SIDE)


def mounting_warnings(analysis: ScannerAnalysis) -> Iterator[Text]:
    site = analysis.site
    for scanner, seen in zip(site.scanners, analysis.seen, strict=True):
        yield from mounting.warnings_for(
            site.crossing, scanner, analysis.places[seen & analysis.zone]
        )
    yield from mounting.facing(site.scanners)


def _people(analysis: ScannerAnalysis) -> Iterator[Text]:
    # Widened by a point, so that a sliver that no person fits into is not reported.
    near_sight = analysis.spots.widened(as_bits(analysis.in_sight | ~analysis.clearance), 1)
    if (unseen := ~as_flags(near_sight, analysis.grid.size)).any():
        yield scanner_wording.OUT_OF_SIGHT.format(_middle(analysis, unseen))
    gap_m = analysis.smallest_hit_m(analysis.clearance)
    if gap_m and gap_m > PERSON_GAP_M:
        worst = analysis.clearance & (analysis.gap_m == gap_m)
        yield scanner_wording.COARSE.format(_middle(analysis, worst), gap_m)


def _approaches(analysis: ScannerAnalysis) -> Iterator[Text]:
    """Where too little of a track is in sight to recognise a train (rule L7).

    Each track is tried on an empty crossing, and then with a train on another track.
    """
    tracks_m = analysis.site.crossing.tracks_m
    cases: list[tuple[tuple[int, ...], int]] = [((), track) for track in range(len(tracks_m))]
    cases += [
        (w.trains, w.track) for w in analysis.beside_trains if len(w.trains) == 1 and w.watched
    ]
    for (trains, track), side in product(cases, (-1, 1)):
        if (seen_m := analysis.approach_m(track, side, trains)) < visibility.APPROACH_M:
            beside = scanner_wording.BESIDE_TRAIN.format(tracks_m[trains[0]]) if trains else ""
            name = "+y" if side > 0 else "-y"
            yield scanner_wording.APPROACH.format(
                seen_m, tracks_m[track], name, beside, visibility.APPROACH_M
            )


def _background(analysis: ScannerAnalysis) -> Iterator[Text]:
    site = analysis.site
    if not site.backgrounds:
        if site.untaught and background_path(site).exists():
            yield scanner_wording.UNUSABLE.format(why_untaught(site))
        return
    if not analysis.beams_suffice:  # a beam is cut by a body of any colour
        yield from _where_a_car_fits(analysis, ~analysis.backed, scanner_wording.NO_BACKGROUND)
    for scanner, background in zip(site.scanners, site.backgrounds, strict=True):
        if (steady := visibility.steady_rays(background)) < ENOUGH_RAYS:
            yield scanner_wording.LITTLE_BACKGROUND.format(
                scanner_name(scanner), steady, ENOUGH_RAYS
            )


def _where_a_car_fits(analysis: ScannerAnalysis, points: Flags, text: Text) -> Iterator[Text]:
    if spots := analysis.room_in(points & analysis.clearance):
        yield text.format(_middle(analysis, analysis.spots.points(spots)))


def _middle(analysis: ScannerAnalysis, points: Flags) -> Text:
    """The one of these points that is nearest to their centre."""
    places = analysis.places[points]
    place = complex(places[np.abs(places - places.mean()).argmin()])
    return place_name(place)
