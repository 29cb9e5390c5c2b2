import pytest

from kszp.api import InputError
from kszp.cli.main import main
from kszp_sim.railway.line.line_file import load_line
from tests.helpers import SAMPLES, proved
from tests.simulator.railway.helpers import line_text, scenario

C2 = "to_m = 800, carrier_hz = 580"


@pytest.mark.parametrize("tool", ["margins", "verify"])
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"C2", from_m = 200', '"C2", from_m = 150', 'from_m: "C2" overlaps "C1"'),
        ('"C2", from_m = 200', '"C2", from_m = 250', 'the gap after "C1"'),
        (C2, "to_m = 800, carrier_hz = 480", '"C1" has the same carrier'),
        (C2, "to_m = 800, carrier_hz = 500", "carrier_hz: expected 420"),
        (C2, f"{C2}, voltage_v = 116", "voltage_v: must be from 3 to 115"),
        (C2, f"{C2}, voltage_v = 2", "voltage_v: must be from 3 to 115"),
        (C2, f"{C2}, voltage = 20", 'did you mean "voltage_v"'),
        (C2, f"{C2}, factor = 1,11", "comma"),
        (C2, f"{C2}, factor = 1.2", "factor: expected 1.0"),
        ('"7", at_m = 1000', '"7", at_m = 5200', "the signal is off the line"),
        ('"7", at_m = 1000', '"7", at_m = -1', "the signal is off the line"),
        ('"7", at_m = 1000', '"7", at_m = 1010', "where two circuits meet, as at 1000 m"),
        ('"C2"', '"С1"', "is used twice"),
        ("at_m = 2500", "at_m = 6000", "crossing.at_m: is off the line"),
        ("at_m = 2500", "at_m = nan", "crossing.at_m: must be from"),
        ("format = 1", "format = 2", "format"),
    ],
)
def test_a_wrong_line_gets_exit_2_and_the_cause(tmp_path, capsys, tool, old, new, cause):
    path = tmp_path / "line.toml"
    path.write_text(line_text("single", (old, new)), encoding="utf-8")
    assert main(["line", tool, str(path)]) == 2
    said = capsys.readouterr()
    assert cause in said.err and "line.toml" in said.err and not said.out


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ({"train": [{}]}, "list them under service"),
        ({"service": [{"track": 2}]}, "track: must be from 1 to 1"),
        ({"service": [{"until_s": 9}]}, "goes with `every_s`"),
        ({"line_fault": [{"kind": "shunt", "circuit": "C18"}]}, 'unknown name "C18"'),
        ({"line_fault": [{"kind": "red_lamp", "signal": "7"}]}, 'unknown name "7"'),
        ({"dispatch": [{"do": "turn"}]}, "direction"),
        ({"line": "double", "site": "single-track"}, "has two tracks"),
    ],
)
def test_a_wrong_scenario(sections, cause):
    with pytest.raises(InputError, match=cause):
        scenario(**sections).script(proved("single-track")[0])


def test_the_samples_of_format_1_open_whole(capsys):
    line = load_line(SAMPLES / "v1" / "line.toml")
    (track,) = line.tracks
    assert (line.name, line.code_hz, line.transmitter) == ("Перегон 12 км", 25, "KPTSh-7")
    assert (line.approach_m, line.has_blockers, line.drivers.reaction_s) == (1100, True, 4)
    assert (line.rails.ballast_ohm_km, line.timing.barrier_s) == (5, 8)
    assert (line.stock["passenger"].speed_kmh, line.stock["freight"].braking_m_s2) == (80, 0.3)
    first = track.circuits[0]
    assert (first.factor, first.voltage_v, first.standby_voltage_v) == (1.11, 60, 58)
    assert (first.modulation_hz, first.code_v, track.signals[1][1].overlap) == (12, 3, 2)
    assert [fault.kind for fault in line.faults] == ["heat"]
    assert main(["sim", str(SAMPLES / "v1" / "line-scenario.toml"), "--fast"]) == 0
    assert "Expectations: 3 met" in capsys.readouterr().out
