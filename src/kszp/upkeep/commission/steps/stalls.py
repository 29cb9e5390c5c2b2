"""Checks the relays for a car that stands in the clearance, a car outside it, and a person.

Each stands first with no notice and then under notice, and then leaves.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kszp.display.relays import RELAY_NAMES
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.planning.names import place_name
from kszp.planning.warnings.weakness import BESIDE_M
from kszp.reports.record import Check
from kszp.site import geometry
from kszp.site.coverage.result import Coverage
from kszp.upkeep.commission.observer import Frame, Observer
from kszp.upkeep.commission.steps import positions

SETTLE_S = 1.0  # for a relay's read-back to follow its command
LATE_S = 0.6  # rule V2 lets a verdict be 0.3 s late, and the terminal's views add to that
SMALL_THING_LATE_S = 3.5  # how much later a person may be found (rule L3)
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


def stalls_of(observer: Observer, coverage: Coverage) -> Iterator[Stall]:
    site, sight, note = observer.site, observer.sight, observer.note
    yield _ON_TRACK
    if beside := positions.parking(sight, coverage):
        side, least_m, most_m = beside
        if least_m > BESIDE_M:
            note(_FURTHER_OFF.format(least_m, most_m))
        how = _PARK.format(site.crossing.signals_m[side > 0], least_m, most_m)
        figures = {"side": side, "gap_m": (least_m + most_m) / 2}
        yield Stall(_BESIDE, how, "park_beside", figures, is_inside=False)
    else:
        note(_NO_PARKING)
    if site.scanners and site.small_things.enabled:
        if (at := positions.standing_place(sight)) is None:
            note(_NO_PERSON)
        else:
            how, figures = _STAND.format(place_name(at)), {"x_m": at.real, "y_m": at.imag}
            yield Stall(_PERSON, how, "stand", figures, is_inside=True, is_person=True)


def stall(observer: Observer, kind: Stall) -> Iterator[Check]:
    title, inside = kind.title, kind.is_inside
    observer.until(
        tr("a clear zone, and no notice"),
        lambda f: f.relays["KzP"] and not f.inputs["notice"],
    )
    observer.ask(kind.how, kind.task, **kind.figures)
    yield _found(observer, kind)

    settled = observer.until(title, lambda _: True, SETTLE_S)[-1]
    yield relays_check("stalls", title, settled, KzP=False, PT=not inside, T=True, SSP=True)
    observer.expects_notice = True
    observer.ask(_NOTICE, "switch", input="notice", on=True)
    wait_s, wanted = SETTLE_S, {"PT": not inside, "T": not inside, "SSP": inside}
    alarm_s = geometry.alarm_time_s(observer.site)
    if not inside and observer.site.timing.alarm_time_scope == "zone" and alarm_s < 2 * SETTLE_S:
        # With so short an alarm time, the alarm comes before SSP could be checked.
        wait_s, wanted = alarm_s + SETTLE_S, {"PT": False, "T": False}
    notice = tr("the notice")
    settled = observer.until(notice, lambda f: f.inputs["notice"], wait_s)[-1]
    what = tr("{}, under notice").format(title)
    yield relays_check("stalls", what, settled, KzP=False, **wanted)
    observer.ask(_AWAY, "put_back")
    clear = tr("a clear road, and no notice")
    *_, settled = observer.until(
        clear, lambda f: f.is_clear and not f.inputs["notice"], 2 * SETTLE_S
    )
    what = tr("{} has left").format(title)
    for frame in observer.frames(lambda: clear):
        check = relays_check("stalls", what, frame, KzP=True, PT=True, T=True, SSP=True)
        if check.outcome == "passed" or frame.t - settled.t >= FORGOTTEN_WITHIN_S:
            break
    yield check


def relays_check(step: str, what: Text, frame: Frame, **wanted: bool) -> Check:
    """Checks that each of these relays is in the wanted state, as commanded and as read back."""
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


def _found(observer: Observer, kind: Stall) -> Check:
    """Waits for the verdict, and checks that it came in time.

    With scanners the standing time is measured here too, so that the controller's timer is not its
    own judge.
    """
    stands_at, since = None, observer.now.t
    for frame in observer.frames(lambda: tr("the verdict")):
        if rays := sum(thing.rays for thing in frame.in_zone):
            middle = sum(thing.place * thing.rays for thing in frame.in_zone) / rays
            if stands_at is None or abs(middle - stands_at) > _STILL_WITHIN_M:
                stands_at, since = middle, frame.t
        if not frame.relays["KzP"]:
            break
    what = tr("{} is found").format(kind.title)
    if stands_at is None and (kind.is_person or not observer.site.beams):
        return Check("stalls", what, "failed", _UNSEEN)
    took_s = max(frame.covered_s or 0.0, 0.0 if stands_at is None else frame.t - since)
    late_s = SMALL_THING_LATE_S if kind.is_person else observer.site.timing.motion_grace_s
    allowed_s = geometry.STATIONARY_S + late_s
    seen = tr("after {:.1f} s, and {:g} s are allowed")
    return Check.of("stalls", what, took_s <= allowed_s + LATE_S, seen.format(took_s, allowed_s))
