"""Gathers everything that `kszp check` says about a site, for the console and for paper alike."""

from functools import cached_property

from kszp.display.phrases import text_of
from kszp.display.relays import RELAY_NAMES
from kszp.field.modbus import cycle_time
from kszp.field.modbus.cycle_time import wire_time_s
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.planning import dimensions
from kszp.planning.analysis.beam_redundancy import SensorLoss, losses
from kszp.planning.analysis.loss_with_train import LossWithTrain, under_train
from kszp.planning.analysis.road_traffic import Walkers
from kszp.planning.analysis.scanner_analysis import LossCost, ScannerAnalysis
from kszp.planning.check import loss_wording, scanner_summary
from kszp.planning.names import sensor_name
from kszp.planning.warnings import scanners
from kszp.planning.warnings.beams import BeamReview
from kszp.site import geometry
from kszp.site.config.crossing import close_tracks
from kszp.site.config.wiring import without_real_readback
from kszp.site.coverage.result import Coverage
from kszp.site.geometry import MOVES_ON_WITHIN_S
from kszp.site.model import Site
from kszp.site.seal import broken_seal

_PROVED = tr("proved: a 3.2 x 1.42 m obstacle cuts a beam wherever it lies")
_PROVED_WITH_RAYS = tr("proved: a 3.2 x 1.42 m obstacle is in a sensor's sight wherever it lies")
NOT_PROVED = tr("NOT proved: there are blind spots")
_BLIND_AT = tr("An obstacle may cut no beam at")
_UNSEEN_AT = tr("An obstacle may be out of every sensor's sight at")
_BLIND_SPOT = tr("x = {:6.2f} m, y = {:5.2f} m, heading {:.0f} degrees")
_UNSEEN_SPOT = tr("x = {:6.2f} m, y = {:5.2f} m")
_UNSEEN_ADVICE = tr(
    "Turn or move a scanner toward these places, add one, or let `kszp design --scanner MODEL` "
    "place them."
)
_BLIND_ADVICE = tr("Add sensors near these places, or let `kszp design` place them.")
_READ_BACK = tr(
    "The read-back of {} is not a real contact, so a welded relay would go unnoticed. Wire a "
    "contact of each to a spare input, and name it under readback."
)
_SEAL = tr("`run` will refuse it: {}.")
_NO_WALKER = tr("covers a watched place in the clearance on none of {} walking lines")
_WALKERS = tr(
    "covers a watched place in the clearance on {} of {} walking lines, for up to {:.1f} s at 3 "
    "km/h (the limit is {:g} s)"
)
_SPAN = tr("{:.2f} to {:.2f} m")


class Facts:
    def __init__(self, site: Site, coverage: Coverage) -> None:
        self.site, self.coverage, self._layout = site, coverage, BeamReview(site, coverage)
        self.analysis = ScannerAnalysis(site, coverage) if site.scanners else None
        self.by_beams = bool(site.beams) and coverage.beams_suffice
        """Whether the beams alone cover the zone. Only then do their own figures mean anything."""
        self.losses: list[SensorLoss] = list(losses(site, coverage))
        self.reach_m = self._layout.alarm_reach_m() if self.by_beams else None
        self.allowed_s = self._layout.allowed_s
        covers_s = (each for each, _ in self._layout.longest_covered())
        self.covers_s = max(covers_s, default=0.0) if self.by_beams else None
        self.walkers = self._layout.walkers() if self.by_beams and coverage.covered else None
        self.proved = _PROVED_WITH_RAYS if site.scanners else _PROVED
        self.blind_at = _UNSEEN_AT if site.scanners else _BLIND_AT
        self.blind_advice = _UNSEEN_ADVICE if site.scanners else _BLIND_ADVICE

    def blind_places(self) -> list[Text]:
        place = _UNSEEN_SPOT if self.site.scanners else _BLIND_SPOT
        return [place.format(at.x_m, at.y_m, at.heading_deg) for at in self.coverage.blind_spots]

    def cost_of(self, loss: SensorLoss) -> LossCost:
        if self.analysis:
            return self.analysis.cost_of(loss)
        return LossCost.of(loss.spots, self.coverage.in_clearance)

    @cached_property
    def under_train(self) -> dict[SensorLoss, LossWithTrain]:
        """The sensors whose loss costs something while a train passes."""
        site, coverage, analysis = self.site, self.coverage, self.analysis
        costs = {
            loss: analysis.under_train(loss) if analysis else under_train(site, coverage, loss)
            for loss in self.losses
        }
        return {loss: cost for loss, cost in costs.items() if cost.costs and coverage.covered}

    @cached_property
    def spare(self) -> list[SensorLoss]:
        """The sensors whose loss costs nothing, with a train or without."""
        free = (loss for loss in self.losses if not self.cost_of(loss))
        return [loss for loss in free if self.coverage.covered and loss not in self.under_train]

    @cached_property
    def warnings(self) -> list[Text]:
        site, analysis = self.site, self.analysis
        found = [each.text for each in self._layout.trains.posts_in_the_way()]
        watched = analysis.watched if analysis else ()
        if self.by_beams:
            found = self._layout.warnings(watched) if self.coverage.covered else []
        elif site.beams and self.coverage.covered:
            found += [each.text for each in self._layout.trains.narrow_tracks(watched)][:1]
        found += scanners.warnings(analysis) if analysis else []
        found += close_tracks(site.crossing)
        found += cycle_time.slow_lines(site).values()
        if unseen := without_real_readback(site.modules):
            found.append(_READ_BACK.format(joined(RELAY_NAMES[name] for name in unseen)))
        if cause := broken_seal(site, text_of):
            found.append(_SEAL.format(cause))
        return found

    def rows(self) -> list[tuple[Text, Text]]:
        site, used = self.site, geometry.used_beams(self.site).bit_count()
        sensors = tr("{} x {}, {} beams in use")
        scan = tr("at least {:.1f} ms at {} baud")
        sealed = tr("{}, sealed") if site.seal == site.checksum else verbatim("{}")
        beams = sensors.format(len(site.transmitters), len(site.receivers), used)
        scan = scan.format(wire_time_s(site) * 1000, site.lines.of("channel_a").baud)
        return [
            *[(tr("Sensors"), beams)] * bool(site.beams),
            *scanner_summary.scanner_rows(site),
            *dimensions.rows(site.crossing),
            (tr("Zone"), _SPAN.format(*site.crossing.zone_m)),
            (tr("Clearance"), _SPAN.format(*geometry.clearance_m(site.crossing))),
            (tr("Alarm time"), self._alarm_time()),
            *[(tr("Scan"), scan)] * bool(site.beams),
            (tr("Checksum"), sealed.format(site.checksum)),
            *(self._of_beams() if site.beams and self.coverage.covered else []),
            *(scanner_summary.rows(self.analysis) if self.analysis else []),
        ]

    def _alarm_time(self) -> Text:
        crossing, given_s = self.site.crossing, self.site.timing.alarm_time_s
        clearing_s = geometry.clearing_time_s(crossing)
        arithmetic = tr("({:.2f} m from the signal + 24 m) at 8 km/h").format(
            max(geometry.ways_out_m(crossing))
        )
        if given_s is None:
            return tr("{:.1f} s: {}").format(clearing_s, arithmetic)
        return tr("{:.1f} s: set in the file; {} is {:.1f} s").format(
            given_s, arithmetic, clearing_s
        )

    def _of_beams(self) -> list[tuple[Text, Text]]:
        reach = tr("up to {:.2f} m before the clearance, and {:.2f} m after it")
        passes = tr(
            "passes as moving: it covers a watched place for {:.1f} s, and {:g} s are allowed"
        )
        fails = tr(
            "is TAKEN AS STATIONARY: it covers a watched place for {:.1f} s, and {:g} s are allowed"
        )
        needed = [
            sensor_name(loss.side, loss.address) for loss in self.losses if self.cost_of(loss)
        ]
        spare = tr("still covered, whichever it is")
        if needed:
            spare = tr("never proved clear without: {}")
        costs = {loss: cost for loss, cost in self.under_train.items() if not self.cost_of(loss)}
        out = [
            (tr("A sensor out"), spare.format(joined(needed))),
            *loss_wording.rows(self.site, costs),
        ]
        if self.reach_m is None or self.covers_s is None or self.walkers is None:
            return out
        moving = passes if self.covers_s < self.allowed_s else fails
        return [
            (tr("Alarm reach"), reach.format(*self.reach_m)),
            (tr("24 m vehicle"), moving.format(self.covers_s, self.allowed_s)),
            (tr("Pedestrian"), _walking(self.walkers)),
            *out,
        ]


def _walking(walkers: Walkers) -> Text:
    if not walkers.with_spot:
        return _NO_WALKER.format(walkers.lines)
    return _WALKERS.format(walkers.with_spot, walkers.lines, walkers.longest_s, MOVES_ON_WITHIN_S)
