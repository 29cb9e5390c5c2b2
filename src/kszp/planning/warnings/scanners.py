"""The warnings about a site's scanners. They say what would go wrong, and what to change."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from kszp.core.rays.condition import ENOUGH_RAYS
from kszp.messages.text import Text, printable
from kszp.planning.strength import sight
from kszp.planning.strength.scanners import Strength
from kszp.planning.warnings import mounting
from kszp.planning.warnings import scanner_wording as advice
from kszp.planning.warnings.beam_wording import AT
from kszp.site.background import background_path
from kszp.site.bits import as_bits, as_flags
from kszp.site.grid import Flags

PERSON_GAP_M = 0.2  # two rays on a person of 0.4 m: one alone may be a snowflake


def warnings(strength: Strength) -> list[Text]:
    return [*gaps(strength), *one_sided(strength), *of_scanners(strength), *_background(strength)]


def gaps(strength: Strength) -> Iterator[Text]:
    """What the layout as a whole would miss or mistake. Blind spots are to be mended first."""
    if not strength.coverage.covered:
        return
    site = strength.site
    if strength.never_proved:
        yield advice.SHADOWED.format(
            _middle(strength, strength.spots.points(strength.never_proved))
        )
    if site.small_things.enabled:
        yield from _people(strength)
    if not strength.beams_suffice:
        if len(site.scanners) == 1:
            yield advice.ALONE.format(mounting.named(site.scanners[0]))
        yield from _hidden_tracks(strength)[:1]
    yield from list(_approaches(strength))[:1]


def _hidden_tracks(strength: Strength) -> list[Text]:
    tracks_m = strength.site.crossing.tracks_m
    return [
        advice.HIDDEN_TRACK.format(tracks_m[watch.trains[0]], tracks_m[watch.track])
        for watch in strength.watches
        if len(watch.trains) == 1 and not watch.watched
    ]


def one_sided(strength: Strength) -> Iterator[Text]:
    if strength.coverage.covered and strength.site.scanners[1:] and not strength.beams_suffice:
        yield from _where_a_car_fits(strength, ~strength.from_both_sides, advice.ONE_SIDE)


def of_scanners(strength: Strength) -> Iterator[Text]:
    site = strength.site
    for scanner, seen in zip(site.scanners, strength.seen, strict=True):
        yield from mounting.of_one(site.crossing, scanner, strength.places[seen & strength.zone])
    yield from mounting.facing(site.scanners)


def _people(strength: Strength) -> Iterator[Text]:
    # Widened by a point, so that a sliver that no person fits into is not reported.
    near_sight = strength.spots.widened(as_bits(strength.in_sight | ~strength.clearance), 1)
    if (unseen := ~as_flags(near_sight, strength.grid.size)).any():
        yield advice.OUT_OF_SIGHT.format(_middle(strength, unseen))
    gap_m = strength.smallest_hit_m(strength.clearance)
    if gap_m and gap_m > PERSON_GAP_M:
        worst = strength.clearance & (strength.gap_m == gap_m)
        yield advice.COARSE.format(_middle(strength, worst), gap_m)


def _approaches(strength: Strength) -> Iterator[Text]:
    """L7, on an empty crossing and then for a train that meets another."""
    tracks_m = strength.site.crossing.tracks_m
    cases: list[tuple[tuple[int, ...], int]] = [((), track) for track in range(len(tracks_m))]
    cases += [(w.trains, w.track) for w in strength.watches if len(w.trains) == 1 and w.watched]
    for (trains, track), side in product(cases, (-1, 1)):
        if (seen_m := strength.approach_m(track, side, trains)) < sight.APPROACH_M:
            beside = advice.BESIDE_TRAIN.format(tracks_m[trains[0]]) if trains else ""
            name = "+y" if side > 0 else "-y"
            yield advice.APPROACH.format(seen_m, tracks_m[track], name, beside, sight.APPROACH_M)


def _background(strength: Strength) -> Iterator[Text]:
    site = strength.site
    if not site.backgrounds:
        if site.untaught and background_path(site).exists():
            yield advice.UNUSABLE.format(printable(site.untaught))
        return
    if not strength.beams_suffice:  # a beam is cut by a body of any colour
        yield from _where_a_car_fits(strength, ~strength.backed, advice.NO_BACKGROUND)
    for scanner, background in zip(site.scanners, site.backgrounds, strict=True):
        if (steady := sight.steady_rays(background)) < ENOUGH_RAYS:
            yield advice.LITTLE_BACKGROUND.format(mounting.named(scanner), steady, ENOUGH_RAYS)


def _where_a_car_fits(strength: Strength, points: Flags, text: Text) -> Iterator[Text]:
    if spots := strength.room_in(points & strength.clearance):
        yield text.format(_middle(strength, strength.spots.points(spots)))


def _middle(strength: Strength, points: Flags) -> Text:
    """The one of these points that is nearest to their centre."""
    places = strength.places[points]
    place = complex(places[np.abs(places - places.mean()).argmin()])
    return AT.format(place.real, place.imag)
