"""How large each kind of road user is, where a file names only the kind."""

import unicodedata
from collections.abc import Mapping
from pathlib import Path

from kszp.files.csv_sheet import open_text
from kszp.files.errors import in_file, latin, shown, suggested
from kszp.messages.text import tr
from kszp_sim.road.recorded.rows import SIZES_M, Fail
from kszp_sim.road.recorded.xml_tags import attribute, start_tags
from kszp_sim.script.model import PEOPLE, VEHICLES, Size

PERSON = PEOPLE["pedestrian"]


def _each(sizes: Mapping[str, Size]) -> dict[str, Size]:
    return {name.strip(): size for names, size in sizes.items() for name in names.split(",")}


# What SUMO 1.28 assumes for each vehicle class, old names included. Its pedestrian of
# 0.215 x 0.478 m is played as the simulator's own, whom the scanners' rules are written for.
SUMO_CLASSES = _each(
    {
        "passenger, private, taxi, hov, vip, evehicle, authority, public_authority": (5.0, 1.8),
        "army, public_army, cable_car, custom1, custom2, ignoring": (5.0, 1.8),
        "delivery, emergency, public_emergency": (6.5, 2.16),
        "truck, transport": (7.1, 2.4),
        "trailer": (16.5, 2.55),
        "bus, public_transport": (12.0, 2.5),
        "coach": (14.0, 2.6),
        "motorcycle": (2.2, 0.9),
        "moped": (2.1, 0.78),
        "bicycle": (1.6, 0.65),
        "scooter": (1.2, 0.5),
        "wheelchair": (1.2, 0.72),
        "pedestrian": PERSON,
        "tram, lightrail": (22.0, 2.4),
        "rail, rail_slow": (135.0, 2.84),
        "rail_urban, cityrail, subway": (109.5, 3.0),
        "rail_electric, rail_fast": (200.0, 2.95),
        "container": (6.096, 2.438),
        "ship": (17.0, 4.0),
        "aircraft": (72.7, 79.8),
        "drone": (0.5, 0.5),
    }
)
SUMO_TYPES = {
    f"DEFAULT_{name}TYPE": SUMO_CLASSES[sumo_class]
    for name, sumo_class in (
        ("VEH", "passenger"),
        ("TAXI", "taxi"),
        ("BIKE", "bicycle"),
        ("PED", "pedestrian"),
        ("RAIL", "rail"),
        ("CONTAINER", "container"),
    )
}
OWN = {kind: figures[:2] for kind, figures in VEHICLES.items()} | PEOPLE
_ENGLISH = {**OWN, **SUMO_CLASSES}
_OTHER_NAMES = _each(
    {
        "person, pedestrian/bicycle": PERSON,
        "bike": _ENGLISH["bicycle"],
        "motorbike": _ENGLISH["motorcycle"],
        "легковой, легковая, легковушка, автомобиль, машина, такси": _ENGLISH["car"],
        "фургон, микроавтобус, маршрутка, газель": _ENGLISH["van"],
        "автобус, троллейбус": _ENGLISH["bus"],
        "грузовик, грузовой, грузовая, самосвал": _ENGLISH["truck"],
        "фура, автопоезд, полуприцеп": _ENGLISH["lorry"],
        "расчётный, расчётное": _ENGLISH["design"],
        "мотоцикл": _ENGLISH["motorcycle"],
        "мопед, скутер": _ENGLISH["moped"],
        "велосипед": _ENGLISH["bicycle"],
        "велосипедист": _ENGLISH["cyclist"],
        "самокат, электросамокат": _ENGLISH["scooter"],
        "трамвай": _ENGLISH["tram"],
        "пешеход, человек": PERSON,
    }
)
_NOUNS = "автомобиль", "машина", "а/м", "тс"  # as in "легковой автомобиль"
_UNKNOWN = tr(
    "the size of the type {} is not known: give SUMO's route file as the types, or a length and "
    "a width{}"
)
_NO_TYPES = tr("has no vType; give the route file that defines the types")


def _folded(kind: str) -> str:
    first, *others = unicodedata.normalize("NFC", kind).lower().replace("ё", "е").split() or [""]
    return latin(" ".join([first, *(word for word in others if word not in _NOUNS)]))


class Sizes:
    """`given` are the user's own, and come first."""

    def __init__(self, given: Mapping[str, Size]) -> None:
        self._given, self._all = given, {**_ENGLISH, **SUMO_TYPES, **_OTHER_NAMES, **given}
        in_order = *self._all.items(), *given.items()
        self._known = {_folded(kind): size for kind, size in in_order} | self._all

    def get(self, kind: str) -> Size | None:
        bare = kind.partition("@")[0]  # SUMO marks a type that one vehicle has changed
        return self._known.get(kind) or self._known.get(bare) or self._known.get(_folded(bare))

    def is_given(self, kind: str) -> bool:
        return kind.partition("@")[0] in self._given

    def of(self, kind: str, fail: Fail) -> Size:
        if size := self.get(kind):
            return size
        is_russian = not kind.isascii()
        known = [name for name in self._all if name.isascii() != is_russian]
        raise fail(_UNKNOWN.format(shown(kind), suggested(kind, known)))


def sumo_types(path: Path) -> dict[str, Size]:
    """The sizes of the vehicle types in a route file."""
    found: dict[str, Size] = {}
    with open_text(path) as file:
        for tag, given, fail in start_tags(file, path):
            if tag == "vType":
                found[given.get("id", "")] = _size_of_type(given, found, fail)
    if not found:
        raise in_file(path, _NO_TYPES)
    return found


def _size_of_type(given: Mapping[str, str], earlier: Mapping[str, Size], fail: Fail) -> Size:
    """What a type leaves out comes from the type that it refers to, or else from its class."""
    key, known = (
        ("refId", SUMO_TYPES | dict(earlier)) if "refId" in given else ("vClass", SUMO_CLASSES)
    )
    name, sides = given.get(key, "passenger"), []
    for n, side in enumerate(("length", "width")):
        if side not in given and name not in known:
            cause = tr("{}: unknown value {}{}")
            raise fail(cause.format(key, shown(name), suggested(name, known)))
        sides.append(attribute(given, side, fail, *SIZES_M) if side in given else known[name][n])
    return sides[0], sides[1]
