"""What a lost transmitter or receiver costs while a train passes, in words."""

from collections.abc import Iterator, Mapping

from kszp.messages.text import Text, joined, tr
from kszp.planning.analysis.beam_redundancy import SensorLoss
from kszp.planning.analysis.loss_with_train import LossWithTrain
from kszp.planning.names import sensor_name
from kszp.site.model import Site

SIDES = {-1: "-x", 1: "+x"}
_UNWATCHED = tr("part of the track at {:g} m is not watched")
_OUTSIDE = tr("part of the zone outside the clearance is not watched")
_ALARM = tr("any vehicle that moves in the zone on the {} side raises the alarm")
_WITHOUT = tr("if one of these is out ({}), {}")


def in_words(site: Site, cost: LossWithTrain) -> Text:
    texts = [_UNWATCHED.format(site.crossing.tracks_m[track]) for track in cost.unwatched]
    texts += [_OUTSIDE] * cost.outside
    return joined([*texts, *(_ALARM.format(SIDES[side]) for side in cost.alarm_sides)], "; ")


def rows(site: Site, costs: Mapping[SensorLoss, LossWithTrain]) -> Iterator[tuple[Text, Text]]:
    """One row for each different cost, with the sensors whose loss has that cost."""
    sensors: dict[LossWithTrain, list[Text]] = {}
    for loss, cost in costs.items():
        sensors.setdefault(cost, []).append(sensor_name(loss.side, loss.address))
    for cost, names in sensors.items():
        said = _WITHOUT.format(joined(names), in_words(site, cost))
        yield tr("With a train"), said
