"""Traffic from SUMO's output and from CSV, as people save it."""

import gzip
import math
import shutil

import pytest

from kszp.api import InputError, load_site
from kszp.cli.main import main
from kszp_sim.scenario.file import Scenario
from kszp_sim.world import World
from tests.helpers import SAMPLES

PLAIN = "t,id,x,y,kind\n0,7,-10.5,-1.75,van\n2,7,0.5,-1.75,van\n4,7,11.5,-1.75,van\n"
RUSSIAN = (
    "Замеры на 5 км\r\n\r\nВремя, с;НОМЕР;X (м);Y (м);Тип\r\n0;7;-10,5;-1,75;Van\r\n\r\n"
    "00:00:02;7;0,5;−1,75;Van\r\n4,0;7;11,5;-1,75;Van\r\n;;;;\r\n"
)
VAN_AT_1_S = (-5.0, -1.75, 0.0, 6.0, 2.1)


def bodies(path, t, **entry):
    site = load_site("single-track")
    data = {"format": 1, "trajectories": [{"file": str(path), **entry}]}
    world = World(site, Scenario("test", data).script(site), 1)
    world.advance(t)
    return [pytest.approx(body[:5], abs=1e-6) for body in world.bodies()]


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode(),
        gzip.compress(PLAIN.encode()),
        PLAIN.upper().replace(",", "\t").encode("utf-16"),
        *(RUSSIAN.encode(each) for each in ("utf-8", "utf-8-sig", "utf-16")),
        RUSSIAN.replace("−", "-").encode("cp1251"),
    ],
    ids=range(7),
)
def test_csv_gives_the_same_however_it_is_saved(tmp_path, data):
    (tmp_path / "cars.csv").write_bytes(data)
    assert bodies(tmp_path / "cars.csv", 1) == [VAN_AT_1_S]


def test_the_crossing_is_placed_at_a_point_and_a_heading(tmp_path):
    (tmp_path / "cars.csv").write_text("t,id,x,y\n100,a,501.75,290\n104,a,501.75,310\n")
    found = bodies(tmp_path / "cars.csv", 1, x_m=500, y_m=300, heading_deg=90)
    assert found == [(-5.0, -1.75, 0.0, 4.5, 1.8)]


def test_sumo_gives_the_front_bumper_and_a_compass_angle():
    east, west = bodies(SAMPLES / "v1" / "sumo-fcd.xml", 0.5)
    assert east == (-8.0 - 2.25, -1.75, 0.0, 4.5, 1.8)
    assert west == (7.0 + 6, 1.75, -math.pi, 12.0, 2.5)


def test_a_car_that_stands_in_a_file_gives_the_pre_alarm(capsys):
    assert main(["sim", "--fast", "--traffic", str(SAMPLES / "v1" / "trajectories.csv")]) == 0
    assert "PT drops" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("0.5,", "nan,"), r"line 2: x: expected a number"),
        (PLAIN.replace("\n4,", "\n#VALUE!,"), 'line 4: time: .*"#VALUE!"'),
        (PLAIN.replace("\n4,", "\n1,"), "line 4: time runs backwards"),
        (PLAIN.replace(".", ","), "line 2: .*with decimal commas, put semicolons"),
        (PLAIN.replace("van", "vann"), 'did you mean "van"'),
        (PLAIN.replace(",y,", ",z,"), "the nearest lacks y"),
        (PLAIN.replace("-1.75", "300"), "nothing drives over the crossing"),
        (PLAIN.replace("\n4,", "\n400,"), "has no row for over 120 s"),
        ("t,id,x,y\n", "has no vehicles"),
        ('<fcd-export><timestep time="0"><vehicle id="a" x="1"', "the file is cut off"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><fcd-export/>', "DOCTYPE"),
        ("<routes/>", "expected SUMO's --fcd-output"),
    ],
)
def test_a_wrong_file_is_refused_before_the_run_with_its_line(tmp_path, text, message):
    (tmp_path / "cars.csv").write_text(text)
    with pytest.raises(InputError, match=f"cars.csv.*{message}"):
        bodies(tmp_path / "cars.csv", 0)


def test_the_recipe_makes_traffic_in_both_lanes(tmp_path, capsys):
    if not shutil.which("sumo"):
        pytest.importorskip("sumo", reason="needs the extra named sumo")
    assert (
        main(["traffic", str(tmp_path / "a.xml.gz"), "--duration", "60", "--per-hour", "3000"]) == 0
    )
    lanes = {round(body.expected[1], 2) for body in bodies(tmp_path / "a.xml.gz", 40)}
    assert lanes == {-1.75, 1.75}
