"""What `check` says of a site's scanners, for people and for programs."""

from collections.abc import Iterator
from itertools import groupby, product

from kszp.files.times import with_local_time
from kszp.messages.text import Text, figure, joined, printable, tr
from kszp.planning.strength.scanners import Cost, ScannerLoss, Strength, Watch
from kszp.planning.warnings.mounting import named
from kszp.site.model import Scanner, Site

COSTS = {
    Cost.NOTHING: tr("the crossing is still proved clear"),
    Cost.SLOWED: tr("every train is slowed to 20 km/h"),
    Cost.ALARM: tr("every train gets the alarm"),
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


def for_programs(strength: Strength) -> dict[str, object]:
    site, tracks_m = strength.site, strength.site.crossing.tracks_m
    sizes_m = map(strength.smallest_hit_m, (strength.clearance, strength.zone))
    in_clearance_m, in_zone_m = (size_m and round(size_m, 3) for size_m in sizes_m)
    return {
        "in_sight": round(strength.share(strength.in_sight), 3),
        "from_both_sides": round(strength.share(strength.from_both_sides), 3),
        "smallest_hit_m": {"clearance": in_clearance_m, "zone": in_zone_m},
        "taught": site.taught if site.backgrounds else None,
        "with_background": round(strength.share(strength.backed), 3) if site.backgrounds else None,
        "losses": [
            {
                "name": loss.name,
                "cost": loss.cost.name.lower(),
                "in_sight": round(loss.in_sight, 3),
                "unwatched_m": [tracks_m[track] for track in loss.unwatched],
            }
            for loss in strength.losses
        ],
        "beside_trains": [
            {
                "trains_m": [tracks_m[train] for train in watch.trains],
                "track_m": tracks_m[watch.track],
                "watched": watch.watched,
                "in_sight": round(watch.in_sight, 3),
            }
            for watch in strength.watches
        ],
        "approaches_m": [
            [strength.approach_m(track, side) for side in (-1, 1)] for track in range(len(tracks_m))
        ],
    }


def scanner_rows(site: Site) -> list[tuple[Text, Text]]:
    label = tr("Scanner {}")
    return [(label.format(n), _described(each)) for n, each in enumerate(site.scanners, 1)]


def rows(strength: Strength) -> list[tuple[Text, Text]]:
    site = strength.site
    shares = (
        percent(strength.share(each)) for each in (strength.in_sight, strength.from_both_sides)
    )
    ends = product(range(len(site.crossing.tracks_m)), (-1, 1))
    approach_m = min(strength.approach_m(track, side) for track, side in ends)
    return [
        (tr("In sight"), _IN_SIGHT.format(*shares)),
        (tr("Sure to hit"), _smallest(strength)),
        (tr("Background"), background(strength)),
        (tr("Approaches"), _APPROACH.format(approach_m)),
    ]


def background(strength: Strength) -> Text:
    site = strength.site
    if not site.backgrounds:
        return NOT_TAUGHT.format(printable(site.path))
    return _TAUGHT.format(
        percent(strength.share(strength.backed)), printable(with_local_time(site.taught))
    )


def loss_rows(strength: Strength) -> Iterator[tuple[Text, Text]]:
    for n, loss in enumerate(strength.losses, 1):
        yield tr("Without {}").format(n), _cost(strength.site, loss)


def train_rows(strength: Strength) -> Iterator[tuple[Text, Text]]:
    """One for each track, and for each two, that leave another track."""
    tracks_m = strength.site.crossing.tracks_m
    for trains, group in groupby(strength.watches, lambda watch: watch.trains):
        watches, said = list(group), []
        for watched, texts in ((True, _WATCHED), (False, _HIDDEN)):
            if these := [_track(tracks_m, each) for each in watches if each.watched == watched]:
                said.append(texts[len(these) > 1].format(joined(these, "; ")))
        label = tr("Two trains") if trains[1:] else tr("A train")
        yield label, _ON.format(_tracks(strength.site, trains), joined(said, ". "))


def _described(scanner: Scanner) -> Text:
    name = f"{named(scanner)} ({printable(scanner.model)})" if scanner.model else named(scanner)
    place = scanner.x_m, scanner.y_m, scanner.heading_deg
    return _SCANNER.format(name, *place, scanner.field_deg, scanner.step_deg, scanner.range_m)


def _smallest(strength: Strength) -> Text:
    things = strength.site.small_things
    sizes_m = [strength.smallest_hit_m(each) for each in (strength.clearance, strength.zone)]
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


def _track(tracks_m: tuple[float, ...], watch: Watch) -> Text:
    if 0 < watch.in_sight < 1:
        return _PARTLY.format(tracks_m[watch.track], percent(watch.in_sight))
    return figure("{:g}", tracks_m[watch.track])
