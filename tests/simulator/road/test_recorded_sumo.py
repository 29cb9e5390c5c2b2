"""The files that SUMO itself writes, in each of their forms."""

import pytest

from kszp.api import InputError
from kszp_sim.road.recorded.sizes import SUMO_CLASSES, SUMO_TYPES, sumo_types
from kszp_sim.road.recorded.sumo_generator import run_program
from tests.simulator.road.recorded import boxes, recording

ROUTES = """<routes>
<vTypeDistribution id="mix"><vType id="tipper" vClass="truck" probability="1"/></vTypeDistribution>
<vType id="shuttle" vClass="bus" length="10" containerCapacity="1"/>
<person id="car" depart="0" departPos="55"><walk edges="east" arrivalPos="70"/></person>
<person id="rider" depart="1"><ride from="west" to="west" lines="bus" arrivalPos="100"/></person>
<container id="crate" depart="1"><transport from="west" to="west" lines="bus"/></container>
<vehicle id="bus" type="shuttle" depart="1" departPos="0"><route edges="west"/>
  <stop lane="west_0" startPos="0" endPos="20" duration="3"/></vehicle>
<vehicle id="car" depart="1" departSpeed="max"><route edges="east"/></vehicle>
<vehicle id="lorry" type="mix" depart="4" departSpeed="max"><route edges="east"/></vehicle>
</routes>"""
TYPES = {"types": "routes.xml"}
HEADER = "--output.column-header"


@pytest.fixture(scope="module")
def sumo(tmp_path_factory):
    pytest.importorskip("sumo", reason="needs the extra named sumo")
    folder = tmp_path_factory.mktemp("sumo")
    (folder / "routes.xml").write_text(ROUTES)
    lanes = '<edge id="east" from="w" to="e" speed="8"/><edge id="west" from="e" to="w" speed="8"/>'
    (folder / "edges.xml").write_text(f"<edges>{lanes}</edges>")
    for name, (west, east, y), options in (
        ("flat", (-60, 60, 0), "--offset.disable-normalization"),
        ("geo", (36.199044, 36.200956, 55.75), "--proj.utm"),  # 120 m, at the edge of a UTM zone
    ):
        nodes = f'<node id="w" x="{west}" y="{y}"/><node id="e" x="{east}" y="{y}"/>'
        (folder / "nodes.xml").write_text(f"<nodes>{nodes}</nodes>")
        made = f"-n nodes.xml -e edges.xml -o {name}.xml --no-turnarounds {options}"
        run_program(str(folder), "netconvert", made)

    def write(name, options="", network="flat"):
        run = f"-n {network}.xml -r routes.xml --end 12 --xml-validation.net never --no-step-log"
        run_program(str(folder), "sumo", f"{run} --fcd-output {name} {options}")
        return folder / name

    return write


@pytest.fixture(scope="module")
def wanted(sumo):
    found = boxes(sumo("usual.xml"), 9, **TYPES)
    assert {name: box[1:] for name, box in found.items()} == {
        "vehicle bus": (pytest.approx(1.6), 0, 10, 2.5),
        "vehicle car": (-1.6, 0, 5, 1.8),
        "vehicle lorry": (-1.6, 0, 7.1, 2.4),
        "person car": (-2.88, 0, 0.4, 0.4),
    }
    return found


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("tag.csv.gz", ""),
        ("auto.csv", f"{HEADER} auto --output.column-separator , -H"),
        ("full.csv", f"{HEADER} full --output.column-separator :"),
        ("plain.csv", f"{HEADER} plain"),
        ("few.csv", f"{HEADER} plain --fcd-output.attributes x,y,angle,type"),
        ("all.csv", "--fcd-output.attributes all"),
        ("all.xml.gz", "--fcd-output.attributes all"),
    ],
)
def test_each_form_plays_the_same(sumo, wanted, name, options):
    assert boxes(sumo(name, options), 9, **TYPES) == wanted


@pytest.mark.parametrize("name", ["degrees.xml", "degrees.csv"])
def test_degrees_play_as_the_metres_do(sumo, wanted, name):
    path = sumo(name, "--fcd-output.geo", "geo")
    path.write_text(path.read_text().replace("fcd-output.geo", "no-sign-of-it"))
    found = boxes(path, 9, x_m=36.2, y_m=55.75, **TYPES)
    assert found == {name: pytest.approx(box, abs=0.25) for name, box in wanted.items()}
    for place in ({}, {"x_m": 55.75, "y_m": 36.2}):
        with pytest.raises(InputError, match=r"are degrees.*longitude and then its latitude"):
            recording(path, **place, **TYPES)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("none.csv", f"{HEADER} none", "leave out --output.column-header none"),
        ("bare.csv", "--fcd-output.attributes x,y", "angle: is missing"),
        ("typed.xml", "", 'the size of the type "shuttle" is not known: give SUMO'),
    ],
)
def test_what_can_not_be_played_is_named(sumo, name, options, cause):
    with pytest.raises(InputError, match=cause):
        recording(sumo(name, options))


@pytest.mark.usefixtures("sumo")
def test_the_length_of_each_class_and_default_type_is_sumo_s_own(tmp_path):
    """A vehicle starts with its tail 0.1 m inside the lane, so its place gives its length."""
    classes = sorted(SUMO_CLASSES.keys() - {"pedestrian"})
    names = [*classes, *sorted(SUMO_TYPES.keys() - {"DEFAULT_PEDTYPE"})]
    for part, text in {
        "nodes": '<node id="a" x="0" y="0"/><node id="b" x="400" y="0"/>',
        "edges": "".join(f'<edge id="{name}" from="a" to="b"/>' for name in names),
        "routes": "".join(f'<vType id="{name}" vClass="{name}"/>' for name in classes)
        + "".join(
            f'<vehicle id="{name}" type="{name}" depart="0"><route edges="{name}"/></vehicle>'
            for name in names
        ),
    }.items():
        (tmp_path / f"{part}.xml").write_text(f"<{part}>{text}</{part}>")
    run_program(str(tmp_path), "netconvert", "-n nodes.xml -e edges.xml -o net.xml")
    run = "-n net.xml -r routes.xml --end 1 --precision 3 --xml-validation.net never"
    run_program(str(tmp_path), "sumo", f"{run} --fcd-output a.csv --fcd-output.attributes pos")
    rows = [line.split(";") for line in (tmp_path / "a.csv").read_text().splitlines()[1:]]
    sizes = SUMO_TYPES | sumo_types(tmp_path / "routes.xml")
    assert {name: float(place_m) - 0.1 for _, name, place_m in rows} == pytest.approx(
        {name: sizes[name][0] for name in names}
    )
