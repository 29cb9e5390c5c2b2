"""Says why no layout of beams fits, and which changes to the request are worth trying."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from kszp.messages.text import Text, tr, verbatim
from kszp.planning.analysis.beam_redundancy import losses
from kszp.planning.design.beams.post_grid import PostGrid
from kszp.planning.design.request import CLOSEST_POSTS_M, DesignRequest
from kszp.planning.names import point_name, sensor_name
from kszp.planning.warnings.weakness import BETWEEN_TRACKS_M, Kind
from kszp.site import geometry
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

_CLOSER_M = 0.3
_NO_ROOM = tr(
    "No layout is possible: the posts have no room on both sides of the road and of the tracks. "
    "Make the --no-post places smaller, or try --scanner MODEL, which needs fewer posts."
)
_CROWDED = tr(
    "No layout is possible: only {} posts a side have room {:g} m apart, and {} were asked for. "
    "Give a smaller --sensors or --post-spacing."
)
_HIDDEN = tr(
    "No layout of beams is possible without a warning: a train on one track would hide a car on "
    "another, unless a post stands between them."
)
_NARROW = tr(
    "The tracks at {:g} and {:g} m are {:.2f} m apart, square to them. No post fits between tracks "
    "that are under {:g} m apart."
)
_FITS_CLOSER = tr("With --between-tracks {:g} one would fit.")
_RULED_OUT = tr(
    "--no-post rules out every place between the tracks at {:g} and {:g} m. Leave one free."
)
_SCANNERS = tr(
    "With --scanner MODEL, such as LMS111, laser scanners watch each track from its own side."
)
_ACCEPT_HIDDEN = tr(
    "With --accept-warnings you get beams all the same. A vehicle that is seen to drive in is then "
    "remembered, but a load that falls beside a train is not found until the train has gone."
)
_BEST = tr("No layout was found that passes. The best, with {} x {} sensors, falls short:")
_BLIND = tr(
    "It is blind near {}: the beams from where posts may stand pass too far from the road's edge."
)
_NO_SPARE = tr("It is not covered with {} out.")
_NO_MARGIN = tr(
    "It is covered by too little: a post set a few centimetres off might leave a blind spot."
)
_WOULD_FIT = tr("{1} sensors a side would do {0}.")
AS_IT_IS = tr("as the crossing is")
NOT_PROVED = tr("It is not proved that no layout passes: the search only found none.")
HOPELESS = tr(
    "More posts would not help: no beam between the places tried, however many stand, mends that."
)
ACCEPT = tr("--accept-warnings writes it as it is.")


def foreseen(request: DesignRequest) -> list[Text]:
    """The reasons that follow from the request alone, with no search."""
    grid = PostGrid(request)
    if not grid.has_room:
        return [_NO_ROOM]
    reasons = []
    if request.count and request.count > grid.most():
        reasons.append(_CROWDED.format(grid.most(), request.posts_apart_m, request.count))
    if not request.accept_warnings and (causes := [why for _, why in hidden_tracks(request, grid)]):
        reasons += [_HIDDEN, *causes, _SCANNERS, _ACCEPT_HIDDEN]
    return reasons


def hidden_tracks(request: DesignRequest, grid: PostGrid) -> Iterator[tuple[Kind, Text]]:
    """The warning and its cause, for each two neighbours with no place for a post between them.

    A beam that a train on one of them leaves open has both its ends beyond the other, and so
    passes too far from a car there.
    """
    crossing = request.site.crossing
    spacings_m = geometry.track_spacings_m(crossing)
    for (a, b), spacing_m in zip(pairwise(crossing.tracks_m), spacings_m, strict=True):
        if grid.has_place_between(a, b):
            continue
        why = _RULED_OUT.format(a, b)
        if spacing_m < 2 * request.between_tracks_m:
            why = _NARROW.format(a, b, spacing_m, 2 * request.between_tracks_m)
        if 2 * BETWEEN_TRACKS_M <= spacing_m < 2 * request.between_tracks_m:
            why = verbatim("{} {}").format(why, _FITS_CLOSER.format(BETWEEN_TRACKS_M))
        yield Kind.NARROW_TRACKS if spacing_m < 2 * BETWEEN_TRACKS_M else Kind.OTHER_TRACK, why


def flawed(site: Site, warnings: list[Text]) -> list[Text]:
    return [_BEST.format(len(site.transmitters), len(site.receivers)), *warnings]


def unsafe(site: Site, coverage: Coverage) -> list[Text]:
    faults = [_BLIND.format(point_name(spot.x_m, spot.y_m)) for spot in coverage.blind_spots]
    needed = (loss for loss in losses(site, coverage) if loss.spots)
    faults += [_NO_SPARE.format(sensor_name(loss.side, loss.address)) for loss in needed]
    return flawed(site, [*faults, _NO_MARGIN][:1])


def would_fit(change: Text, count: int) -> Text:
    return _WOULD_FIT.format(change, count)


def changes(request: DesignRequest) -> Iterator[list[tuple[Text, DesignRequest]]]:
    """For each kind of change, the changed requests to try, the smallest change first."""
    if request.no_posts:
        without = tr("without the --no-post places")
        yield [(without, replace(request, no_posts=()))]
    if request.spare:
        yield [(tr("without --spare"), replace(request, spare=False))]
    if request.setback_m > _CLOSER_M:
        closer = tr("with --setback {:g}").format(_CLOSER_M)
        yield [(closer, replace(request, setback_m=_CLOSER_M))]
    if request.posts_apart_m > CLOSEST_POSTS_M and not request.may_crowd:
        closer = tr("with --post-spacing {:g}").format(CLOSEST_POSTS_M)
        yield [(closer, crowded(request))]
    yield [_longer(request, by_m) for by_m in (2.0, 4.0, 8.0)]


def crowded(request: DesignRequest) -> DesignRequest:
    return replace(request, posts_apart_m=CLOSEST_POSTS_M, may_crowd=False)


def _longer(request: DesignRequest, by_m: float) -> tuple[Text, DesignRequest]:
    crossing = request.site.crossing
    along_m = geometry.along_road(crossing, by_m)
    signals_m, zone_m = (
        (a - along_m, b + along_m) for a, b in (crossing.signals_m, crossing.zone_m)
    )
    site = replace(request.site, crossing=replace(crossing, signals_m=signals_m, zone_m=zone_m))
    change = tr("with the signals and the zone's ends {:g} m further from the tracks")
    return change.format(by_m), replace(request, site=site)
