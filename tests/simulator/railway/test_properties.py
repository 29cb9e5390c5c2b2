"""Random timetables, circuit faults and commands, judged by where the trains truly are."""

from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.simulator.railway.helpers import Run

LASTS_S = 420
moments = st.integers(0, LASTS_S - 60)
CIRCUIT_FAULTS = ("shunt", "broken_rail", "no_commands", "short_circuit", "protective", "heat")


@st.composite
def days(draw):
    name, prefixes = draw(st.sampled_from([("single", "C"), ("double", "DU")]))
    tracks, ways = st.integers(1, len(prefixes)), st.sampled_from(["+y", "-y"])
    circuits = st.builds("{}{}".format, st.sampled_from(prefixes), st.integers(1, 17))
    usual_way, services, faults = draw(ways), [], []
    for _ in range(draw(st.integers(2, 5))):
        kind, at_s = draw(st.sampled_from(["passenger", "freight"])), draw(st.integers(0, 150))
        service = {"at_s": at_s, "kind": kind, "track": draw(tracks)}
        service["direction"] = draw(st.sampled_from([usual_way] * 3 + ["+y", "-y"]))
        service["speed_kmh"] = draw(st.integers(40, 120 if kind == "passenger" else 80))
        service["wagons"] = draw(st.sampled_from([0, 4, 15, 60]))
        if draw(st.booleans()):
            lost_s = at_s + draw(st.integers(0, 2000)) / 10
            service["shunt_lost_s"] = [lost_s, lost_s + draw(st.sampled_from([0.5, 2, 5]))]
        services.append(service)
    for _ in range(draw(st.integers(0, 3))):
        at_s, kind = draw(moments), draw(st.sampled_from(CIRCUIT_FAULTS))
        until_s = at_s + draw(st.sampled_from([1, 20, 1000]))
        faults.append({"at_s": at_s, "until_s": until_s, "kind": kind, "circuit": draw(circuits)})
    orders = st.one_of(
        st.fixed_dictionaries({"do": st.just("release"), "track": tracks}),
        st.fixed_dictionaries({"do": st.just("power_cycle"), "circuit": circuits}),
        st.fixed_dictionaries(
            {"do": st.just("turn"), "track": tracks, "direction": ways},
            optional={"confirmed_by": st.just(["A", "B"])},
        ),
        st.fixed_dictionaries(
            {"do": st.just("entry"), "track": tracks, "station": st.sampled_from("AB")}
            | {"aspect": st.sampled_from(["red", "green", "two_yellows", "calling_on"])}
        ),
    )
    dispatch = [each | {"at_s": draw(moments)} for each in draw(st.lists(orders, max_size=4))]
    ballast = [{"at_s": draw(moments), "ohm_km": draw(st.sampled_from([0.5, 2, 50]))}]
    return name, {
        "service": services,
        "line_fault": faults,
        "dispatch": dispatch,
        "ballast": ballast,
    }


def assert_safe(run, t):
    for track, trains in zip(run.railway.tracks, run.railway.trains, strict=True):
        block = track.block
        assert all(train.service.direction == block.direction for train in trains)
        marks_m = [abs(each.at_m - block.signals[0].at_m) for each in block.signals]
        for n in range(len(marks_m) - 1):
            inside = [
                train
                for train in trains
                if train.nose_m > marks_m[n] and train.tail_m < marks_m[n + 1]
            ]
            for train in inside:
                lost = train.service.shunt_lost
                # No circuit can know of a train that passes a signal while its shunt is lost.
                is_unseen = lost and lost.holds(t) and block.aspects[n - 1] == "red"
                assert block.aspects[n] == "red" or is_unseen, f"proceed at {t} s"
            assert all(train.driver.runs_at_sight for train in inside[1:]), f"two at {t} s"
        for leader, follower in pairwise(trains):
            assert follower.nose_m < leader.tail_m
        for train in trains:
            if train.tail_m - 10 < 2500 < train.nose_m + 10:
                assert run.crossing.notice and run.crossing.barriers == 1, f"open at {t} s"


@settings(max_examples=40)
@given(days())
def test_no_proceed_into_a_train_no_train_unannounced_and_no_two_in_a_section(day):
    name, sections = day
    run = Run(name, **sections)
    for step in range(4 * LASTS_S):
        assert_safe(run.to(step / 4), run.world.t)
