"""The rails, the receiver and the two controllers."""

import cmath
import math
from dataclasses import replace

import pytest

from kszp_sim.railway.line.adjustment import limits, voltage_for
from kszp_sim.railway.line.rails import gain, mv_per_volt
from kszp_sim.railway.line.track_circuit import TrackCircuit
from kszp_sim.script.railway import LineFault, Rails
from tests.simulator.railway.helpers import changed, line

LINE = line("single")
LONG = LINE.tracks[0].circuits[4]
EVERY = {(each.length_m, each.carrier_hz): each for each in LINE.tracks[0].circuits}.values()


@pytest.mark.parametrize("length_m", [50, 600, 3000])
def test_a_matched_line_falls_off_exponentially(length_m):
    """4 Ω/km along and 1 Ω·km across: the wave impedance is 2 Ω, and it loses 2 Np/km."""
    rails = Rails(resistance_ohm_km=4, inductance_mh_km=0, end_ohm=2)
    assert gain(rails, 500, length_m, 1, 2) == pytest.approx(math.exp(-length_m / 500) / 2)


@pytest.mark.parametrize(("hz", "km", "ballast"), [(420, 0.2, 50), (780, 1.5, 0.5), (580, 0.6, 2)])
def test_any_line_by_its_reflections(hz, km, ballast):
    series = math.sqrt(hz / 500) + 2j * math.pi * hz * 0.0016
    wave, there = cmath.sqrt(series * ballast), cmath.exp(-km * cmath.sqrt(series / ballast))
    at_feed, at_load = ((ohm - wave) / (ohm + wave) for ohm in (0.25, 0.4))
    wanted = wave / (wave + 0.25) * there * (1 + at_load) / (1 - at_feed * at_load * there**2)
    assert gain(Rails(), hz, 1000 * km, ballast, 0.4) == pytest.approx(abs(wanted))


@pytest.mark.parametrize("at_m", [0, 250, 1000])
def test_a_shunt_on_perfect_ballast_is_a_divider(at_m):
    rails = Rails(resistance_ohm_km=1, inductance_mh_km=0)
    before, after = 0.25 + at_m / 1000, 0.25 + (1000 - at_m) / 1000
    across = 1 / (1 / 0.06 + 1 / after)
    wanted = across / (before + across) * 0.25 / after
    assert gain(rails, 500, 1000, 1e9, 0.25, [(at_m, 0.06)]) == pytest.approx(wanted)


def test_length_frequency_and_wet_ballast_each_lower_the_voltage():
    usual = mv_per_volt(LINE.rails, LONG, 10)
    assert mv_per_volt(LINE.rails, LONG, 0.5) < usual
    assert mv_per_volt(LINE.rails, replace(LONG, carrier_hz=780), 10) < usual
    assert mv_per_volt(LINE.rails, replace(LONG, to_m=LONG.to_m + 100), 10) < usual


@pytest.mark.parametrize("ballast", [0.5, 2, 50])
@pytest.mark.parametrize("design", EVERY, ids=lambda each: each.name)
def test_an_adjusted_circuit_is_free_and_sees_a_shunt_or_a_break_anywhere(design, ballast):
    circuit = TrackCircuit(LINE, design)
    for at_m in (design.length_m * n / 8 for n in range(9)):
        assert not circuit.read(0, ballast, [])
        assert circuit.read(0, ballast, [(at_m, 0.06)])
        assert not circuit.read(0, ballast, [])
        circuit.suffer(0, [LineFault(0, 1, "broken_rail", value=at_m)])
        assert circuit.read(0, ballast, [])
        circuit.suffer(0, [])


@pytest.mark.parametrize(
    ("metro", "factor", "low", "high"),
    [(False, 1, 2.2, 3.1), (False, 2.12, 4.664, 6.572), (True, 1, 3.3, 4.7)],
)
def test_the_receiver_holds_its_state_between_the_thresholds(metro, factor, low, high):
    own = changed(("[crossing]", f"metro = {str(metro).lower()}\n[crossing]"))
    circuit, read = TrackCircuit(own, replace(LONG, factor=factor)), []
    for mv in (high - 0.01, high + 0.01, low + 0.01, low - 0.01, high - 0.01):
        circuit.units[0].volts = mv / mv_per_volt(own.rails, LONG, 10)
        read.append(circuit.read(0, 10, []))
    assert read == [True, False, False, True, True]


@pytest.mark.parametrize(
    ("kind", "value", "state"),
    [
        ("supply", 174, "passive"),
        ("supply", 175, "active"),
        ("supply", 265, "active"),
        ("supply", 266, "passive"),
        ("heat", 70, "active"),
        ("heat", 71, "passive"),
        ("current", 1.0, "active"),
        ("current", 1.1, "passive"),
        ("output", 0.91, "active"),
        ("output", 0.9, "passive"),
        ("no_commands", 0, "passive"),
        ("short_circuit", 0, "passive"),
    ],
)
def test_the_standby_takes_over_and_the_main_comes_back_within_3_s(kind, value, state):
    circuit = TrackCircuit(LINE, LONG)
    circuit.suffer(10, [LineFault(10, 20, kind, units=(0,), value=value)])
    assert [unit.state(10) for unit in circuit.units] == [state, "active"]
    assert not circuit.read(10, 10, [])
    circuit.suffer(15, [LineFault(15, 20, kind, value=value)])
    assert circuit.read(15, 10, []) == (state == "passive")
    circuit.suffer(20, [])
    assert circuit.units[0].state(20.1) == state and circuit.units[0].state(23) == "active"


def test_the_protective_state_needs_a_power_cycle_after_its_cause_has_gone():
    circuit = TrackCircuit(LINE, LONG)
    main = circuit.units[0]
    circuit.suffer(1, [LineFault(1, 5, "protective")])
    main.cycle_power(2)
    circuit.suffer(5, [])
    assert main.state(1000) == "protective" and circuit.read(1000, 10, [])
    main.cycle_power(1000)
    assert main.state(1003) == "active" and not circuit.read(1003, 10, [])


def test_writing_a_voltage_shows_as_a_brief_occupancy():
    circuit = TrackCircuit(LINE, LONG)
    circuit.set_voltage(5, LONG.voltage_v - 1)
    assert [circuit.read(t, 10, []) for t in (5, 8)] == [True, False]


@pytest.mark.parametrize("design", EVERY, ids=lambda each: each.name)
def test_the_adjustment(design):
    least_mv, most_mv, most_v = limits(LINE, design)

    def off_by_v(wanted_mv, ballast, **options):
        volts = voltage_for(LINE, design, ballast, **options)
        assert 3 <= volts <= most_v
        return abs(volts - min(wanted_mv / mv_per_volt(LINE.rails, design, ballast), most_v))

    assert 3.1 < least_mv < most_mv <= 100
    assert off_by_v(0.85 * most_mv, 10, first=True) <= 0.5
    assert off_by_v(0.95 * most_mv, 50) <= 0.5
    assert off_by_v((least_mv + most_mv) / 2, 0.7) <= 0.5
