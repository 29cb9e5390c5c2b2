"""All that is said about a site, on the console and on paper alike."""

from functools import cached_property

from kszp.field import pace
from kszp.field.registers import wire_time_s
from kszp.language import Text, joined
from kszp.site import advice, geometry
from kszp.site.assessment import Loss, losses
from kszp.site.coverage import Coverage
from kszp.site.model import Site
from kszp.site.review import Review, review
from kszp.site.seal import broken_seal
from kszp.site.wiring import without_real_readback

PROVED = Text(
    "proved: a 3.2 x 1.42 m obstacle cuts a beam wherever it lies",
    "доказано: препятствие 3,2 × 1,42 м перекрывает луч в любом положении",
)
NOT_PROVED = Text("NOT proved: there are blind spots", "НЕ доказано: есть слепые места")
BLIND_AT = Text("An obstacle may cut no beam at", "Препятствие может не перекрыть ни одного луча:")
BLIND_SPOT = Text(
    "x = {:6.2f} m, y = {:5.2f} m, heading {:.0f} degrees",
    "x = {:6.2f} м, y = {:5.2f} м, курс {:.0f}°",
)
BLIND_ADVICE = Text(
    "Add sensors near these places, or let `kszp design` place them.",
    "Добавьте датчики рядом с этими местами или расставьте их командой `kszp design`.",
)
_READ_BACK = Text(
    "The read-back of {} is not a real contact, so a welded relay would go unnoticed. Wire a "
    "contact of each to a spare input, and name it under readback.",
    "Состояние реле {} читается не с их контактов, поэтому сваривание останется незамеченным. "
    "Подключите контакт каждого к свободному входу и укажите его в readback.",
)
_SEAL = Text(
    "`run` will refuse it: {0}.",
    "`run` не примет этот файл: он изменён после опечатывания, его контрольная сумма теперь {1}. "
    "Восстановите его или проверьте изменение и снова выполните `kszp seal`.",
)
_SPAN = Text("{:.2f} to {:.2f} m", "от {:.2f} до {:.2f} м")


class Facts:
    def __init__(self, site: Site, coverage: Coverage) -> None:
        self.site, self.coverage, self._layout = site, coverage, Review(site, coverage)
        self.losses: list[Loss] = list(losses(site, coverage))
        self.reach_m = self._layout.alarm_reach_m()
        self.allowed_s = self._layout.allowed_s
        self.covers_s = max((each for each, _ in self._layout.longest_covered()), default=0.0)

    @cached_property
    def warnings(self) -> list[Text]:
        site = self.site
        found = review(site, self.coverage) if self.coverage.covered else []
        found += pace.slow_lines(site).values()
        if unseen := without_real_readback(site.modules):
            found.append(_READ_BACK.about(", ".join(unseen)))
        if cause := broken_seal(site):
            found.append(_SEAL.about(cause, site.checksum))
        return found

    def rows(self) -> list[tuple[Text, Text]]:
        site, used = self.site, geometry.used_beams(self.site).bit_count()
        sensors = Text("{} x {}, {} beams in use", "{} × {}, лучей в работе: {}")
        scan = Text("at least {:.1f} ms at {} baud", "не менее {:.1f} мс при {} бод")
        sealed = (
            Text("{}, sealed", "{}, опечатан") if site.seal == site.checksum else Text("{}", "{}")
        )
        return [
            (
                Text("Sensors", "Датчики"),
                sensors.about(len(site.transmitters), len(site.receivers), used),
            ),
            (Text("Zone", "Зона"), _SPAN.about(*site.crossing.zone_m)),
            (Text("Clearance", "Габарит"), _SPAN.about(*geometry.clearance_m(site.crossing))),
            (Text("Alarm time", "Время тревоги"), self._alarm_time()),
            (
                Text("Scan", "Опрос"),
                scan.about(wire_time_s(site) * 1000, site.lines.of("channel_a").baud),
            ),
            (Text("Checksum", "Контр. сумма"), sealed.about(site.checksum)),
            *(self._strength() if self.coverage.covered else []),
        ]

    def _alarm_time(self) -> Text:
        crossing, given_s = self.site.crossing, self.site.timing.alarm_time_s
        clearing_s = geometry.clearing_time_s(crossing)
        arithmetic = Text(
            "({:.2f} m from the signal + 24 m) at 8 km/h",
            "({:.2f} м от светофора + 24 м) при 8 км/ч",
        ).about(max(geometry.ways_out_m(crossing)))
        if given_s is None:
            return Text("{:.1f} s: {}", "{:.1f} с: {}").about(clearing_s, arithmetic)
        return Text(
            "{:.1f} s: set in the file; {} is {:.1f} s",
            "{:.1f} с: задано в файле; {} даёт {:.1f} с",
        ).about(given_s, arithmetic, clearing_s)

    def _strength(self) -> list[tuple[Text, Text]]:
        reach = Text(
            "up to {:.2f} m before the clearance, and {:.2f} m after it",
            "до {:.2f} м перед габаритом и до {:.2f} м за ним",
        )
        passes = Text(
            "passes as moving: it covers a spot for {:.1f} s, and {:g} s are allowed",
            "считается движущимся: закрывает место на {:.1f} с при допустимых {:g} с",
        )
        fails = Text(
            "is TAKEN AS STATIONARY: it covers a spot for {:.1f} s, and {:g} s are allowed",
            "принимается за НЕПОДВИЖНОЕ: закрывает место на {:.1f} с при допустимых {:g} с",
        )
        needed = [
            advice.SENSORS[loss.side].about(loss.address) for loss in self.losses if loss.spots
        ]
        spare = Text("still covered, whichever it is", "покрытие сохраняется при отказе любого")
        if needed:
            spare = Text("never proved clear without: {}", "свободность не подтвердить без: {}")
        moving = passes if self.covers_s < self.allowed_s else fails
        return [
            (Text("Alarm reach", "Вне габарита"), reach.about(*self.reach_m)),
            (Text("24 m vehicle", "ТС 24 м"), moving.about(self.covers_s, self.allowed_s)),
            (Text("A sensor out", "Отказ датчика"), spare.about(joined(needed))),
        ]
