"""What a lost transmitter or receiver costs while a train passes.

The controller ignores a spot whose beams are all either cut by the train or dead. So the train
alone raises no alarm, but less of the crossing is watched beside it.
"""

from typing import NamedTuple

from kszp.planning.analysis.beam_redundancy import SensorLoss
from kszp.site import geometry
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site


class LossWithTrain(NamedTuple):
    unwatched: tuple[int, ...] = ()  # the tracks that a train on another then hides more of
    outside: bool = False  # a train then hides more of the zone outside the clearance
    # The sides, -1 or 1, on which any moving vehicle is then taken to have driven in.
    alarm_sides: tuple[int, ...] = ()

    @property
    def costs(self) -> bool:
        return any(self)


def under_train(site: Site, coverage: Coverage, loss: SensorLoss) -> LossWithTrain:
    hidden = 0
    for track in coverage.tracks:
        before = coverage.spots_within(track.touched_beams) | track.spots
        hidden |= coverage.spots_within(track.touched_beams | loss.beams) & ~before
    return LossWithTrain(
        tuple(n for n, track in enumerate(coverage.tracks) if hidden & track.spots),
        bool(hidden & ~coverage.in_clearance),
        tuple(side for side, beam in entry_beams(site, coverage).items() if beam & loss.beams),
    )


def entry_beams(site: Site, coverage: Coverage) -> dict[int, int]:
    """On each side of the tracks, -1 and 1: the innermost beam that no train touches, or 0."""
    road_beams, slant = geometry.used_beams(site), geometry.slant(site.crossing)
    for track in coverage.tracks:
        road_beams &= ~track.touched_beams
    ends = [(tx, rx) for tx in site.transmitters for rx in site.receivers]
    middles_m = {
        1 << n: (tx.x_m + rx.x_m - slant * (tx.y_m + rx.y_m)) / 2
        for n, (tx, rx) in enumerate(ends)
        if road_beams >> n & 1
    }
    found = {}
    for side, track_m in ((-1, site.crossing.tracks_m[0]), (1, site.crossing.tracks_m[-1])):
        away_m = {beam: side * (u_m - track_m) for beam, u_m in middles_m.items()}
        found[side] = min((b for b in away_m if away_m[b] > 0), key=away_m.__getitem__, default=0)
    return found
