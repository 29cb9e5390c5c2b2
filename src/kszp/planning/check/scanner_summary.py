"""What `check` says of a site's scanners, for people and for programs."""

from collections.abc import Iterator
from itertools import groupby, product

from kszp.messages.text import Text, figure, joined, printable, tr
from kszp.planning.analysis.scanner_analysis import (
    LossCost,
    ScannerAnalysis,
    ScannerLoss,
    TrackBesideTrains,
)
from kszp.planning.names import scanner_name, teaching_note
from kszp.site.model import Scanner, Site

COSTS = {
    LossCost.NOTHING: tr("the crossing is still proved clear"),
    LossCost.SLOWED: tr("every train is slowed to 20 km/h"),
    LossCost.ALARM: tr("every train gets the alarm"),
}
NOT_TAUGHT = tr(
    "not taught. Once the scanners stand and the crossing is empty, run `kszp teach {}`"
)
_TAUGHT = tr("behind {} % of the clearance; taught {}")
_SCANNER = tr(
    "{} at x = {:g} m, y = {:g} m, heading {:g}, field {:g}, step {:g} degrees, range {:g} m"
)
_IN_SIGHT = tr("{} % of the clearance, and {} % from both sides of the road")
_SMALLEST = tr("a thing of {} anywhere in sight in the clearance, and of {} in the zone")
_IGNORED = tr("{}; things under {:g} m are ignored")
_OFF = tr("{}; but small_things is off, so only vehicles count")
_UNWATCHED = tr("{}; a train on another track then hides the track at {} m")
_ON = tr("on {} m: {}")
_WATCHED = (
    tr("{} m is watched"),
    tr("{} m are watched"),
)
_HIDDEN = tr("{} m is HIDDEN"), tr("{} m are HIDDEN")
_PARTLY = tr("{:g} ({} % in sight)")
_APPROACH = tr("{:g} m or more of each track is in sight beyond the road's edges")


def percent(share: float) -> int:
    """Rounded down, so that 100 means all."""
    return int(100 * share + 1e-9)


def for_programs(analysis: ScannerAnalysis) -> dict[str, object]:
    site, tracks_m = analysis.site, analysis.site.crossing.tracks_m
    sizes_m = map(analysis.smallest_hit_m, (analysis.clearance, analysis.zone))
    in_clearance_m, in_zone_m = (size_m and round(size_m, 3) for size_m in sizes_m)
    return {
        "in_sight": round(analysis.share(analysis.in_sight), 3),
        "from_both_sides": round(analysis.share(analysis.from_both_sides), 3),
        "smallest_hit_m": {"clearance": in_clearance_m, "zone": in_zone_m},
        "taught": site.taught if site.backgrounds else None,
        "with_background": round(analysis.share(analysis.backed), 3) if site.backgrounds else None,
        "losses": [
            {
                "name": loss.name,
                "cost": loss.cost.name.lower(),
                "in_sight": round(loss.in_sight, 3),
                "unwatched_m": [tracks_m[track] for track in loss.unwatched],
            }
            for loss in analysis.losses
        ],
        "beside_trains": [
            {
                "trains_m": [tracks_m[train] for train in beside.trains],
                "track_m": tracks_m[beside.track],
                "watched": beside.watched,
                "in_sight": round(beside.in_sight, 3),
            }
            for beside in analysis.beside_trains
        ],
        "approaches_m": [
            [analysis.approach_m(track, side) for side in (-1, 1)] for track in range(len(tracks_m))
        ],
    }


def scanner_rows(site: Site) -> list[tuple[Text, Text]]:
    label = tr("Scanner {}")
    return [(label.format(n), _described(each)) for n, each in enumerate(site.scanners, 1)]


def rows(analysis: ScannerAnalysis) -> list[tuple[Text, Text]]:
    site = analysis.site
    shares = (
        percent(analysis.share(each)) for each in (analysis.in_sight, analysis.from_both_sides)
    )
    ends = product(range(len(site.crossing.tracks_m)), (-1, 1))
    approach_m = min(analysis.approach_m(track, side) for track, side in ends)
    return [
        (tr("In sight"), _IN_SIGHT.format(*shares)),
        (tr("Sure to hit"), _smallest(analysis)),
        (tr("Background"), background(analysis)),
        (tr("Approaches"), _APPROACH.format(approach_m)),
    ]


def background(analysis: ScannerAnalysis) -> Text:
    site = analysis.site
    if not site.backgrounds:
        return NOT_TAUGHT.format(printable(site.path))
    return _TAUGHT.format(percent(analysis.share(analysis.backed)), teaching_note(site.taught))


def loss_rows(analysis: ScannerAnalysis) -> Iterator[tuple[Text, Text]]:
    for n, loss in enumerate(analysis.losses, 1):
        yield tr("Without {}").format(n), _cost(analysis.site, loss)


def train_rows(analysis: ScannerAnalysis) -> Iterator[tuple[Text, Text]]:
    """One row for a train on each track, and on each two tracks, while another track is free."""
    tracks_m = analysis.site.crossing.tracks_m
    for trains, group in groupby(analysis.beside_trains, lambda beside: beside.trains):
        beside_trains, said = list(group), []
        for watched, texts in ((True, _WATCHED), (False, _HIDDEN)):
            if these := [
                _track(tracks_m, each) for each in beside_trains if each.watched == watched
            ]:
                said.append(texts[len(these) > 1].format(joined(these, "; ")))
        label = tr("Two trains") if trains[1:] else tr("A train")
        yield label, _ON.format(_tracks(analysis.site, trains), joined(said, ". "))


def _described(scanner: Scanner) -> Text:
    name = (
        f"{scanner_name(scanner)} ({printable(scanner.model)})"
        if scanner.model
        else scanner_name(scanner)
    )
    place = scanner.x_m, scanner.y_m, scanner.heading_deg
    return _SCANNER.format(name, *place, scanner.field_deg, scanner.step_deg, scanner.range_m)


def _smallest(analysis: ScannerAnalysis) -> Text:
    things = analysis.site.small_things
    sizes_m = [analysis.smallest_hit_m(each) for each in (analysis.clearance, analysis.zone)]
    if sizes_m[0] is None:
        return tr("nothing in the clearance")
    said = _SMALLEST.format(*(tr("{:.2f} m").format(each or 0.0) for each in sizes_m))
    return _IGNORED.format(said, things.smallest_m) if things.enabled else _OFF.format(said)


def _cost(site: Site, loss: ScannerLoss) -> Text:
    said = COSTS[loss.cost]
    if loss.in_sight < 1:
        said = tr("{}; {} % of the clearance stays in sight").format(said, percent(loss.in_sight))
    return _UNWATCHED.format(said, _tracks(site, loss.unwatched)) if loss.unwatched else said


def _tracks(site: Site, tracks: tuple[int, ...]) -> Text:
    names = [figure("{:g}", site.crossing.tracks_m[track]) for track in tracks]
    return joined(names, tr(" and "))


def _track(tracks_m: tuple[float, ...], beside: TrackBesideTrains) -> Text:
    if 0 < beside.in_sight < 1:
        return _PARTLY.format(tracks_m[beside.track], percent(beside.in_sight))
    return figure("{:g}", tracks_m[beside.track])
