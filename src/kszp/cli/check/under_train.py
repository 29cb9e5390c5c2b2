"""What a lost sensor costs under a train, in words."""

from collections.abc import Iterator, Mapping

from kszp.language import Text, joined
from kszp.site import advice
from kszp.site.assessment import Loss
from kszp.site.model import Site
from kszp.site.train_losses import UnderTrain

SIDES = {-1: "-x", 1: "+x"}
_UNWATCHED = Text(
    "part of the track at {:g} m is not watched", "часть пути с отметкой {:g} м не контролируется"
)
_OUTSIDE = Text(
    "part of the zone outside the clearance is not watched",
    "часть зоны вне габарита не контролируется",
)
_ALARM = Text(
    "any vehicle that moves in the zone on the {} side raises the alarm",
    "любое ТС, движущееся в зоне со стороны {}, вызывает тревогу",
)
_WITHOUT = Text("if one of these is out ({}), {}", "при отказе одного из датчиков ({}) {}")


def in_words(site: Site, cost: UnderTrain) -> Text:
    texts = [_UNWATCHED.about(site.crossing.tracks_m[track]) for track in cost.unwatched]
    texts += [_OUTSIDE] * cost.outside
    return joined([*texts, *(_ALARM.about(SIDES[side]) for side in cost.alarm_sides)], "; ")


def rows(site: Site, costs: Mapping[Loss, UnderTrain]) -> Iterator[tuple[Text, Text]]:
    """One for each cost, with the sensors that have it."""
    sensors: dict[UnderTrain, list[Text]] = {}
    for loss, cost in costs.items():
        sensors.setdefault(cost, []).append(advice.SENSORS[loss.side].about(loss.address))
    for cost, names in sensors.items():
        said = _WITHOUT.about(joined(names), in_words(site, cost))
        yield Text("With a train", "При поезде"), said
