"""The site file's [crossing] table."""

import math
from itertools import accumulate, pairwise

from kszp.files.errors import InputError, shown
from kszp.files.table import Table
from kszp.messages.text import Text, figure, joined, tr
from kszp.site import geometry
from kszp.site.model import Crossing

MAX_TRACKS = 8
MAX_DISTANCE_M = 100.0
MIN_ROAD_M, MAX_ROAD_M, MAX_DECK_M = 2.5, 30.0, 40.0
MIN_TRACK_SPACING_M = 3.0
SPACING = "track_spacing_m"
KEYS = ("road_width_m", "deck_width_m", "angle_deg", "tracks_m", SPACING, "signals_m", "zone_m")
_AGREE_WITHIN_M = 0.0101  # each of two axes may have been rounded to the centimetre

_NO_TRACKS = tr("this key is missing; give it, or track_spacing_m for two tracks or more")
_CLOSE = tr("tracks must be at least {:g} m apart, and {}")
_READ = tr("{} tracks were read, at {} m")
_TOO_FAR = tr("the outer tracks would be over {:g} m from the crossing's middle")
_OTHER_COUNT = tr(
    "it disagrees with tracks_m: the number of spacings is {}, and of tracks {}. Give one spacing "
    "for each two neighbours, or only one of the two keys"
)
_OTHER_SPACING = tr(
    "{:g} m disagrees with tracks_m, whose axes at {:g} and {:g} m along the road are {:.2f} m "
    "apart, square to the tracks at {:g}°. Correct one of the two, or give only one"
)
_SHORT_ZONE = tr(
    "the zone, {:.2f} to {:.2f} m, must contain the clearance of {}, {:.2f} to {:.2f} m"
)
_READ_TWO = tr("two tracks were read, at {1} m")
_ONE_TRACK = tr(
    "{}; if you meant one track at {} m, write a point and not a decimal comma, which parts two "
    "numbers. Otherwise correct {}: {}"
)
_ONE_SPACING = tr(
    "{}; if you meant one spacing of {} m, write a point and not a decimal comma, which parts two "
    "numbers. Otherwise correct {}: {}"
)
_LONG_ZONE = tr("the zone must lie between the signals")
_ORDER = tr("give the lower end first, got {}")
_CLOSE_WARNING = tr(
    "Two tracks are {:.2f} m apart, square to them, and real ones are never under {:g} m. tracks_m "
    "is measured along the road's axis. Give the spacing as track_spacing_m in its place."
)


def read_crossing(top: Table) -> Crossing:
    table = top.table("crossing", KEYS)
    road_m = table.number("road_width_m", MIN_ROAD_M, MAX_ROAD_M)
    tracks = read_tracks(table)
    signals = _ends(table, "signals_m")
    inset = signals[0] + geometry.ZONE_INSET_M, signals[1] - geometry.ZONE_INSET_M
    crossing = Crossing(
        road_width_m=road_m,
        deck_width_m=table.number("deck_width_m", road_m, MAX_DECK_M, road_m),
        angle_deg=read_angle(table),
        tracks_m=tracks,
        signals_m=signals,
        zone_m=_ends(table, "zone_m") if "zone_m" in table else inset,
    )
    (start, end), zone = geometry.clearance_m(crossing), crossing.zone_m
    if zone[0] > start or zone[1] < end:
        raise _short_zone(table, crossing)
    if zone[0] < signals[0] or zone[1] > signals[1]:
        raise table.error("zone_m", _LONG_ZONE)
    return crossing


def read_angle(table: Table) -> float:
    return table.number("angle_deg", 20, 160)


def read_tracks(table: Table) -> tuple[float, ...]:
    """Where the tracks' axes meet the road's. Given only spacings, they are centred on 0."""
    if "tracks_m" not in table:
        return _spaced(table)
    tracks = tuple(
        sorted(table.numbers("tracks_m", -MAX_DISTANCE_M, MAX_DISTANCE_M, 1, MAX_TRACKS))
    )
    # Measured along the road: square to the tracks, it would refuse skew sites that are in use.
    if any(b - a < MIN_TRACK_SPACING_M for a, b in pairwise(tracks)):
        raise table.error("tracks_m", _CLOSE.format(MIN_TRACK_SPACING_M, _as_read(tracks)))
    if SPACING in table:
        _require_agreement(table, tracks)
    return tracks


def require_off_road(entry: Table, y_m: float, crossing: Crossing) -> None:
    if abs(y_m) < crossing.road_width_m / 2:
        raise entry.error("y_m", tr("{:g} m is on the carriageway").format(y_m))


def close_tracks(crossing: Crossing) -> list[Text]:
    """The warning for skew tracks that are far enough apart only along the road."""
    least_m = min(geometry.track_spacings_m(crossing), default=math.inf)
    return [_CLOSE_WARNING.format(least_m, MIN_TRACK_SPACING_M)] * (least_m < MIN_TRACK_SPACING_M)


def _spacings(table: Table) -> list[float]:
    if isinstance(table.raw(SPACING), list):
        return table.numbers(SPACING, MIN_TRACK_SPACING_M, MAX_DISTANCE_M, 1, MAX_TRACKS - 1)
    return [table.number(SPACING, MIN_TRACK_SPACING_M, MAX_DISTANCE_M)]


def _spaced(table: Table) -> tuple[float, ...]:
    if SPACING not in table:
        raise table.error("tracks_m", _NO_TRACKS)
    square_m = list(accumulate(_spacings(table), initial=0.0))
    sine = math.sin(math.radians(read_angle(table)))
    # To the millimetre, so that the last bit of a sine never reaches the geometry's digest.
    tracks = tuple(round((each - square_m[-1] / 2) / sine, 3) + 0.0 for each in square_m)
    if tracks[-1] > MAX_DISTANCE_M:
        raise table.error(SPACING, _TOO_FAR.format(MAX_DISTANCE_M))
    # Rounding must not take the least spacing under the limit that tracks_m is read back with.
    if any(b - a < MIN_TRACK_SPACING_M for a, b in pairwise(tracks)):
        return tuple(each * (1 + 0.001 / MIN_TRACK_SPACING_M) for each in tracks)
    return tracks


def _require_agreement(table: Table, tracks: tuple[float, ...]) -> None:
    spacings, angle_deg = _spacings(table), read_angle(table)
    if not isinstance(table.raw(SPACING), list):
        spacings *= max(len(tracks) - 1, 1)
    if len(spacings) != len(tracks) - 1:
        raise table.error(SPACING, _OTHER_COUNT.format(len(spacings), len(tracks)))
    for given_m, (a, b) in zip(spacings, pairwise(tracks), strict=True):
        apart_m = (b - a) * math.sin(math.radians(angle_deg))
        if abs(apart_m - given_m) > _AGREE_WITHIN_M:
            raise table.error(SPACING, _OTHER_SPACING.format(given_m, a, b, apart_m, angle_deg))


def _short_zone(table: Table, crossing: Crossing) -> InputError:
    """Either key may be the wrong one. `[0,5]` is good TOML, and reads as two whole numbers."""
    key = "tracks_m" if "tracks_m" in table else SPACING
    ends = "zone_m" if "zone_m" in table else "signals_m"
    short = _SHORT_ZONE.format(*crossing.zone_m, key, *geometry.clearance_m(crossing))
    read, typed = _as_read(crossing.tracks_m), table.raw(key)
    is_pair = isinstance(typed, list) and [type(each) for each in typed] == [int, int]
    if is_pair and typed[1] >= 0:
        hint = _ONE_TRACK if key == "tracks_m" else _ONE_SPACING
        return table.error(key, hint.format(read, "{}.{}".format(*typed), ends, short))
    return table.error(ends, joined([short, read], "; ") if crossing.tracks_m[1:] else short)


def _as_read(tracks_m: tuple[float, ...]) -> Text:
    *first, last = (figure("{:g}", each) for each in tracks_m)
    places = tr("{} and {}").format(joined(first, "; "), last)
    return (_READ_TWO if len(tracks_m) == 2 else _READ).format(len(tracks_m), places)


def _ends(table: Table, key: str) -> tuple[float, float]:
    start, end = table.numbers(key, -MAX_DISTANCE_M, MAX_DISTANCE_M, 2, 2)
    if start >= end:
        raise table.error(key, _ORDER.format(shown([start, end])))
    return start, end
