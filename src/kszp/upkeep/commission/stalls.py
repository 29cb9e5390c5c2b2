"""A car that stands in the clearance, one outside it, and a person on the track."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kszp.display.relays import RELAY_NAMES
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.planning.warnings.beams import BESIDE_M
from kszp.reports.record import Check
from kszp.site import geometry
from kszp.site.coverage import Coverage
from kszp.upkeep.commission import places
from kszp.upkeep.commission.watch import Frame, Watch, spelt

SETTLE_S, LATE_S = 1.0, 0.6  # for the read-back; for rule V2 and the terminal's pace
SMALL_THING_LATE_S = 3.5  # rule L3
FORGOTTEN_WITHIN_S = 2.0  # scanners keep a thing for a while after its last echo
_STILL_WITHIN_M = 0.3


class Stall(NamedTuple):
    title: Text
    how: Text
    task: str
    figures: Mapping[str, float]
    is_inside: bool
    is_person: bool = False


_ON_TRACK = Stall(
    tr("A car on the track"),
    tr("Stop a car on the track."),
    "park_on_track",
    {},
    is_inside=True,
)
_BESIDE = tr("A car outside the clearance")
_PARK = tr(
    "Drive a car past the signal at x = {:z.1f} m, in the middle of its half of the road. Stop it "
    "{:g} to {:g} m short of the clearance."
)
_FURTHER_OFF = tr(
    "The car outside the clearance stands {:g} to {:g} m from it. Nearer than that, this layout "
    "may take a car for one inside, or miss it."
)
_NO_PARKING = tr(
    "A car outside the clearance is not tried, nor relay SSP. This layout has no place where it is "
    "sure to find a car and to tell it from one inside."
)
_PERSON = tr("A person on the track")
_STAND = tr("With a lookout posted, stand still on the track, at {}.")
_NO_PERSON = tr(
    "A person on the track is not tried. The scanners do not see the tracks, or "
    "small_things.smallest_m is too large for a person."
)
_NOTICE = tr("Give a test notice, and move nothing.")
_AWAY = tr("End the notice, and clear the zone.")
_UNSEEN = tr("the relay dropped, but no scanner sees anything in the zone")
_STATES = tr("released"), tr("energised")
_NOT_FOLLOWING = tr("{}, but its contact is {}")


def stalls_of(watch: Watch, coverage: Coverage) -> Iterator[Stall]:
    site, sight, note = watch.site, watch.sight, watch.note
    yield _ON_TRACK
    if beside := places.parking(sight, coverage):
        side, least_m, most_m = beside
        if least_m > BESIDE_M:
            note(_FURTHER_OFF.format(least_m, most_m))
        how = _PARK.format(site.crossing.signals_m[side > 0], least_m, most_m)
        figures = {"side": side, "gap_m": (least_m + most_m) / 2}
        yield Stall(_BESIDE, how, "park_beside", figures, is_inside=False)
    else:
        note(_NO_PARKING)
    if site.scanners and site.small_things.enabled:
        if (at := places.standing_place(sight)) is None:
            note(_NO_PERSON)
        else:
            how, figures = _STAND.format(spelt(at)), {"x_m": at.real, "y_m": at.imag}
            yield Stall(_PERSON, how, "stand", figures, is_inside=True, is_person=True)


def stall(watch: Watch, kind: Stall) -> Iterator[Check]:
    title, inside = kind.title, kind.is_inside
    watch.until(
        tr("a clear zone, and no notice"),
        lambda f: f.relays["KzP"] and not f.inputs["notice"],
    )
    watch.ask(kind.how, kind.task, **kind.figures)
    yield _found(watch, kind)

    settled = watch.until(title, lambda _: True, SETTLE_S)[-1]
    yield relays_check("stalls", title, settled, KzP=False, PT=not inside, T=True, SSP=True)
    watch.expects_notice = True
    watch.ask(_NOTICE, "switch", input="notice", on=True)
    wait_s, wanted = SETTLE_S, {"PT": not inside, "T": not inside, "SSP": inside}
    alarm_s = geometry.alarm_time_s(watch.site)
    if not inside and watch.site.timing.alarm_time_scope == "zone" and alarm_s < 2 * SETTLE_S:
        wait_s, wanted = alarm_s + SETTLE_S, {"PT": False, "T": False}  # O2 comes before O3 settles
    notice = tr("the notice")
    settled = watch.until(notice, lambda f: f.inputs["notice"], wait_s)[-1]
    what = tr("{}, under notice").format(title)
    yield relays_check("stalls", what, settled, KzP=False, **wanted)
    watch.ask(_AWAY, "put_back")
    clear = tr("a clear road, and no notice")
    *_, settled = watch.until(clear, lambda f: f.is_clear and not f.inputs["notice"], 2 * SETTLE_S)
    what = tr("{} has left").format(title)
    for frame in watch.frames(lambda: clear):
        check = relays_check("stalls", what, frame, KzP=True, PT=True, T=True, SSP=True)
        if check.outcome == "passed" or frame.t - settled.t >= FORGOTTEN_WITHIN_S:
            break
    yield check


def relays_check(step: str, what: Text, frame: Frame, **wanted: bool) -> Check:
    """Both as commanded and as read back."""
    seen, has_passed = [], True
    for name, energised in wanted.items():
        command, contact = frame.relays[name], frame.readback.get(name)
        text = verbatim("{} {}").format(RELAY_NAMES[name], _STATES[command])
        if command != energised:
            text = tr("{} (wrong)").format(text)
        if contact not in (None, command):
            text = _NOT_FOLLOWING.format(text, _STATES[not command])
        seen.append(text)
        has_passed &= command == energised and contact in (None, command)
    return Check.of(step, what, has_passed, joined(seen, "; "))


def _found(watch: Watch, kind: Stall) -> Check:
    """What scanners see is timed here too, so that the controller's timer is not its own judge."""
    stands_at, since = None, watch.now.t
    for frame in watch.frames(lambda: tr("the verdict")):
        if rays := sum(thing.rays for thing in frame.in_zone):
            middle = sum(thing.place * thing.rays for thing in frame.in_zone) / rays
            if stands_at is None or abs(middle - stands_at) > _STILL_WITHIN_M:
                stands_at, since = middle, frame.t
        if not frame.relays["KzP"]:
            break
    what = tr("{} is found").format(kind.title)
    if stands_at is None and (kind.is_person or not watch.site.beams):
        return Check("stalls", what, "failed", _UNSEEN)
    took_s = max(frame.covered_s or 0.0, 0.0 if stands_at is None else frame.t - since)
    late_s = SMALL_THING_LATE_S if kind.is_person else watch.site.timing.motion_grace_s
    allowed_s = geometry.STATIONARY_S + late_s
    seen = tr("after {:.1f} s, and {:g} s are allowed")
    return Check.of("stalls", what, took_s <= allowed_s + LATE_S, seen.format(took_s, allowed_s))
