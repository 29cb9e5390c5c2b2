"""What must hold on any history at all."""

import json
from io import BufferedReader, BytesIO

from hypothesis import given
from hypothesis import strategies as st

from kszp.api import Controller
from kszp.archive.traces.reader import Trace
from kszp.archive.traces.writer import Recording
from kszp.core.scan import Memory, Trouble
from tests.helpers import BUS, CAR, LANE, SMALLEST, Crossing

sites = st.sampled_from(["single-track", "double-track"])
contact = st.sampled_from([True, True, False, False, None, "both_open"])
sensor = st.integers(1, 6)


def action(name, *arguments):
    return st.tuples(st.just(name), *arguments)


def inputs(*names):
    return action("set", st.sampled_from(names), contact)


traffic = st.one_of(
    action("drive", st.sampled_from([CAR, BUS]), st.floats(1, 15), st.floats(-8, 30)),
    action("train", st.floats(1, 40), st.sampled_from([0, 20])),
    action("silence", sensor),
    action("trouble", sensor, st.sampled_from(["silent", "error", "stranger"])),
    action("mend"),
    action("reset"),
    action("skip", st.sampled_from([0.3, 0.7, 5])),
    action("command", st.sampled_from([0, 1, 2, 3, "A", "R"])),
)
anything = st.one_of(
    traffic,
    inputs("notice", "closed", "track_occupied", "emergency_open", "switched_off", "reset"),
    action("put", st.floats(-9, 9), st.floats(-3, 3), st.floats(0, 3.2)),
    action("level", sensor, sensor, st.integers(0, 1023)),
    action("fade", st.floats(0.01, 1)),
    action("empty"),
)


def histories(actions):
    return st.lists(
        st.tuples(actions, st.sampled_from([0.1, 0.6, 2, 5, 11])), min_size=4, max_size=14
    )


def play(crossing, history):
    for (name, *values), seconds in history:
        match name:
            case "set":
                crossing.set(**{values[0]: values[1]})
            case "put":
                crossing.put("load", values[0], values[1], SMALLEST, values[2])
            case "drive":
                size, speed, stop = values
                crossing.drive("other", start=20, stop=-stop, y=-LANE, size=size, speed=speed)
            case "train":
                crossing.set(track_occupied=True).train(speed=values[0], halt_s=values[1], wagons=3)
            case "silence":
                crossing.silence(values[0])
            case "trouble":
                crossing.extra["troubles"] = (Trouble(1, values[0], values[1], 0x0700),)
            case "level":
                crossing.forced_b[values[0], values[1]] = values[2]
            case "mend":
                crossing.forced, crossing.forced_b, crossing.extra = {}, {}, {}
            case "fade":
                crossing.clear[:] = 800 * values[0]
            case "empty":
                crossing.things.clear()
            case "reset":
                crossing.press_reset()
            case "skip":
                crossing.skip(values[0])
            case "command":
                crossing.command(range=values[0])
        crossing.run(seconds)
    return crossing


@given(sites, st.booleans(), histories(anything))
def test_no_alarm_without_notice_and_every_signal_has_a_reason(site, notice, history):
    for state in play(Crossing(site).set(notice=notice), history).states:
        assert state.inputs.notice or (state.relays.T and state.relays.SSP)
        assert ("T" in state.reasons) == (not state.relays.T)
        assert state.relays.T or not (state.relays.PT or state.relays.KzP)
        assert all(code.startswith("P") for code in state.faults) == state.relays.KI


@given(sites, histories(anything), st.sets(sensor, min_size=1))
def test_an_unknown_reading_never_proves_the_road_clear(site, history, lost):
    """Losing receivers lifts nothing, and every spot that hangs on them is covered."""
    crossing = play(Crossing(site), history).set(track_occupied=False).run(3.6)
    before = crossing.state
    crossing.forced = dict.fromkeys(crossing.site.beams)
    for state in crossing.run(2).states[-20:]:
        assert not before.present_spots & ~state.present_spots
        assert not before.stationary_spots & ~state.stationary_spots
    crossing.forced.clear()
    for receiver in lost:
        crossing.silence(receiver)
    state = crossing.run(1).state
    unproved = crossing.coverage.spots_within(state.unknown_beams | state.blocked_beams)
    assert state.unknown_beams.bit_count() >= len(lost) * len(crossing.site.transmitters)
    assert not unproved & ~state.present_spots
    assert not state.relays.KI


@given(
    sites,
    st.tuples(st.floats(-3, 3), st.floats(-1.7, 1.7), st.floats(0, 3.2)),
    st.sampled_from([(800, 0), (120, 1), (30, 2), (12, 3)]),
    histories(
        st.one_of(
            traffic,
            inputs("notice", "closed", "track_occupied", "reset"),
            action("fade", st.floats(0.01, 1)),
        )
    ),
    st.booleans(),
)
def test_nothing_lifts_the_verdict_on_a_vehicle_that_still_stands(site, at, ice, history, later):
    crossing = Crossing(site, started=False)
    crossing.controller = Controller(
        crossing.site, crossing.coverage, Memory((ice[1],) * len(crossing.clear))
    )
    crossing.clear[:] = ice[0]
    crossing.run(6).set(notice=True).put("stalled", at[0], at[1], SMALLEST, at[2]).run(10)
    if later:  # long enough in a fade for the open beams to take a step
        crossing.clear *= 0.35
        for _ in range(750):  # 300 s, with scans as far apart as keeps the readings good
            crossing.run(0.1).skip(0.3)
    for state in play(crossing, history).states[160:]:
        assert not state.relays.PT
        assert not state.relays.T or not state.inputs.notice


@given(sites, histories(anything))
def test_the_same_scans_give_the_same_states_even_through_a_recording(site, history):
    crossing, scans = Crossing(site, started=False), []
    make = crossing.scan
    crossing.scan = lambda: scans.append(make()) or scans[-1]
    play(crossing, history)

    recording = Recording(crossing.site, Memory())
    text = "".join(map(recording.line, scans))
    trace = Trace(BufferedReader(BytesIO(text.encode())), "trace", crossing.site, print)
    again = Controller(crossing.site, crossing.coverage, trace.memory)
    assert list(map(again.step, trace)) == crossing.states
    assert json.loads(text.split("\n")[0])["recording"] is True
