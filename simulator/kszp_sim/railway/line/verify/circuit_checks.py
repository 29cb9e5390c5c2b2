"""Each circuit by itself: its voltage, the shunt test, and the code current."""

from collections.abc import Iterator

from kszp.messages.text import figure, joined, tr
from kszp.reports.record import Check
from kszp_sim.railway.line.adjustment import limits, voltage_for
from kszp_sim.railway.line.verify.track_under_test import TrackUnderTest

MOST_MISMATCH = 0.1  # between the main and the standby generator
_VOLTAGE = tr("{}: the voltage")
_FOUND = tr(
    "found {} V and {:.1f} mV (limits {:.1f}–{:.1f} mV, and {} V); set to {} V, giving {:.1f} mV"
)
_TOO_HIGH = tr("it was too high")
_TOO_LOW = tr("it was too low")
_UNLIKE = tr("the standby's {} V differs by over 10 %")
_NOT_ACTIVE = tr("a controller is not active")
_HOPELESS = tr("no voltage brings it within its limits")
_SHUNT = tr("{}: 0.06 Ω at the feed end, the middle and the relay end")
_RESIDUAL = tr("{} mV (occupied up to {:.1f})")
_CURRENT = tr("{}: the code current at the entry")
_AMPERES = tr("{:.2f} A (at least {:g})")


def check_circuit(rig: TrackUnderTest, number: int, *, first: bool) -> Iterator[Check]:
    """Adjusts one circuit, then checks its shunt sensitivity and its code current."""
    line, circuit = rig.line, rig.track.circuits[number]
    name = circuit.design.name
    yield _adjust(rig, number, first)
    residuals, is_seen = [], True
    for share in (0.0, 0.5, 1.0):
        rig.shunt(number, share=share)
        residuals.append(figure("{:.2f}", circuit.mv))
        is_seen &= circuit.is_occupied
        rig.shunt()
    most_mv = line.standard.occupied_up_to_mv * circuit.design.factor
    seen = _RESIDUAL.format(joined(residuals, "; "), most_mv)
    yield Check.of("shunt", _SHUNT.format(name), is_seen, seen)
    amperes = circuit.code_amperes(rig.ballast_ohm_km)
    seen = _AMPERES.format(amperes, line.least_code_a)
    yield Check.of("code_current", _CURRENT.format(name), amperes >= line.least_code_a, seen)


def _adjust(rig: TrackUnderTest, number: int, first: bool) -> Check:
    """Passes only if it was within its limits as found, and is so now."""
    circuit = rig.track.circuits[number]
    (least_mv, most_mv, most_v), found_mv = limits(rig.line, circuit.design), circuit.mv
    main_v, standby_v = (unit.volts for unit in circuit.units)
    are_active = all(unit.state(rig.t) == "active" for unit in circuit.units)
    volts = voltage_for(rig.line, circuit.design, rig.ballast_ohm_km, first=first)
    rig.set_voltage(number, volts)
    wrongs = {
        _TOO_HIGH: found_mv > most_mv or max(main_v, standby_v) > most_v,
        _TOO_LOW: found_mv < least_mv,
        _UNLIKE.format(standby_v): abs(standby_v - main_v) > MOST_MISMATCH * main_v,
        _NOT_ACTIVE: not are_active,
        _HOPELESS: not least_mv <= circuit.mv <= most_mv,
    }
    found = _FOUND.format(main_v, found_mv, least_mv, most_mv, most_v, volts, circuit.mv)
    seen = joined([*filter(wrongs.get, wrongs), found], "; ")
    return Check.of("voltage", _VOLTAGE.format(circuit.design.name), not any(wrongs.values()), seen)
