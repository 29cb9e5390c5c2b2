"""Traffic as surveys give it: their headings, units, order and kinds."""

import json
import tracemalloc

import pytest

from kszp.api import InputError
from kszp.cli.main import main
from kszp_sim.road.recorded.sizes import sumo_types
from tests.simulator.road.recorded import boxes, recording

# Two vans that meet. After 1 s each has gone a quarter of its 24 m.
VANS = {"vehicle 1": (-6, -1.5, 0, 6, 2.1), "vehicle 2": (6, 1.5, 0, 6, 2.1)}
FOOT = 0.3048


def sheet(header, row, *under):
    """Grouped by vehicle. `row` gives the cells from the id, t, x, y and the direction."""
    rows = [
        row(number, t, way * (6 * t - 12), -way * 1.5, way)
        for number, way in ((1, 1), (2, -1))
        for t in (0, 0.5, 2, 4)
    ]
    return "\n".join([header, *under, *(",".join(map(str, cells)) for cells in rows)]) + "\n"


def plain(n, t, x, y, way):
    return t, n, x, y, "van"


@pytest.fixture
def file(tmp_path):
    def write(text, name="cars.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def approx(wanted):
    return {name: pytest.approx(box, abs=0.02) for name, box in wanted.items()}


SHEETS = {
    "grouped": sheet("t,id,x,y,kind", plain),
    "INTERACTION": sheet(
        "track_id,frame_id,timestamp_ms,agent_type,x,y,psi_rad,length,width",
        lambda n, t, x, y, way: (n, 0, 1000 * t, "odd", x, y, 3.14159 * (way < 0), 6, 2.1),
    ),
    "NGSIM": sheet(
        "Vehicle_ID,Frame_ID,Global_Time,Local_X,Local_Y,v_length,v_Width,v_Class",
        lambda n, t, x, y, way: (
            (n, 0, 1.1e12 + 1000 * t, (x + 3 * way) / FOOT, y / FOOT, 6 / FOOT, 2.1 / FOOT, 2)
        ),
    ),
    "units in headings": sheet(
        '"Время, мс",Номер ТС,X [см],Y (мм),Тип ТС',
        lambda n, t, x, y, way: (1000 * t, n, 100 * x, 1000 * y, "Фургон"),
    ),
    "a row of units": sheet(
        "t,id,x,y,heading,length,width",
        lambda n, t, x, y, way: (t / 60, n, x / 1000, y / FOOT, 3.14159, 600, 2100),
        "[min],-,km,ft,рад,cm,mm",
    ),
    "units in a comment": sheet(
        "t,id,x,y,kind", lambda n, t, x, y, way: (1000 * t, n, x, y, "van"), "# ms,,m,m,"
    ),
    "the kind only once": sheet(
        "t,id,x,y,kind", lambda n, t, x, y, way: (t, n, x, y, "" if t else "van"), "-,-,-,-,-"
    ),
    "dates": sheet(
        "time,id,x,y,type", lambda n, t, x, y, way: (f"01.03.2026 08:00:{t:04.1f}", n, x, y, "van")
    ),
    "aligned by spaces": sheet("t,id,x,y,kind", plain).replace(",", "   "),
    "the usual heading wins": sheet(
        "t,timestamp_ms,id,track_id,x,x_ft,y,kind,class",
        lambda n, t, x, y, way: (t, 0, n, 0, x, 0, y, "van", 3),
    ),
    "an angle that is not SUMO's": sheet(
        "time,id,x,y,angle,type", lambda n, t, x, y, way: (t, n, x, y, 180 * (way < 0), "van")
    ),
}


@pytest.mark.parametrize("name", SHEETS)
def test_each_way_to_write_it_plays_the_same(file, name):
    assert boxes(file(SHEETS[name]), 1) == approx(VANS)


@pytest.mark.parametrize("header", ["t,id,lon,lat,kind", "t,id,x,y,kind"])
def test_longitude_and_latitude_are_known_with_or_without_their_names(file, header):
    """At 60° a degree is 55,800 m east and 111,412 m north. A bad fix changes nothing."""
    text = sheet(header, lambda n, t, x, y, way: (t, n, 30 + x / 55_800, 60 + y / 111_412, "van"))
    assert boxes(file(text + "4.1,2,30.01,60,van\n"), 1, x_m=30, y_m=60) == approx(VANS)


def test_a_car_that_hardly_moves_is_not_taken_for_degrees(file):
    path = file("t,id,x,y\n0,1,0.5001,-1.75\n60,1,0.5003,-1.75\n")
    assert boxes(path, 0) == approx({"vehicle 1": (0.5, -1.75, 0, 4.5, 1.8)})


def test_frames_take_their_rate_and_kinds_from_the_recording_s_other_files(file):
    text = sheet(
        "recordingId,trackId,frame,xCenter,yCenter,heading,width,length",
        lambda n, t, x, y, way: (7, n, 20 * t, x, y, 0, 2.1 * (n == 1), 6 * (n == 1)),
    )
    path = file(text, "07_tracks.csv")
    with pytest.raises(InputError, match=r"counts frames.*--frame-rate"):
        recording(path)
    with pytest.raises(InputError, match="line 6: its size is 0"):
        recording(path, frame_rate_hz=20)
    file("recordingId,frameRate\n7,20\n", "07_recordingMeta.csv")
    file("trackId,class\n1,car\n2,pedestrian\n", "07_tracksMeta.csv")
    assert boxes(path, 1) == approx(VANS | {"vehicle 2": (6, 1.5, 0, 0.4, 0.4)})


def test_highd_has_the_corner_of_a_box_in_a_picture(file):
    text = sheet(
        "frame,id,x,y,width,height",
        lambda n, t, x, y, way: (20 * t, n, x - 3, 9 - y - 1.05, 6, 2.1),
    )
    assert boxes(file(text), 1, y_m=9, frame_rate_hz=20) == approx(VANS)


@pytest.mark.parametrize(
    ("kind", "size"),
    [
        ("Легковой автомобиль", (4.5, 1.8)),
        ("АВТОБУС", (12, 2.5)),
        ("aвтобус", (12, 2.5)),
        ("грузовик", (7.1, 2.4)),
        ("фура", (16.5, 2.5)),
        ("расчетное ТС", (24, 2.5)),
        ("пешеход", (0.4, 0.4)),
        ("emergency", (6.5, 2.16)),
        ("tram", (22, 2.4)),
    ],
)
def test_kinds_give_sizes(file, kind, size):
    path = file(SHEETS["grouped"].replace("van", kind))
    assert boxes(path, 1)["vehicle 1"][3:] == size


WAITS = "time;id;x;y;angle;type\n" + "".join(f"{t};b;{8 * t};0;90;bus\n" for t in range(3))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SHEETS["grouped"].replace("van", "трактор"), 'type "трактор" is not known'),
        (SHEETS["grouped"].replace("van", "автобс"), 'a width; did you mean "автобус"'),
        (SHEETS["grouped"].replace("kind", "class").replace("van", "3"), '"3" is not known'),
        (sheet("t,id,x,y,kind", plain, "s,,px,px,"), 'line 2: x: the unit "px" is not known'),
        (sheet("t_s,id,x,y,kind", plain, "ms,,m,m,"), "heading says s, but the row of units"),
        (sheet("t,id,x,y,kind", plain, "s,,m,rad,"), 'y: the unit "rad" is not known'),
        (SHEETS["INTERACTION"].replace("timestamp_ms", "t"), "head their column t_ms"),
        ("t,id,x,y\n0,1,0,0\n5,1,9,0\n0,2,0,3\n2,1,30,0\n", "line 5: time runs backwards"),
        ("t,id,x,y\n23:59:59,1,0,0\n00:00:01,2,9,0\n", "line 3: the clock passes midnight"),
        ("case_id,track_id,t,x,y\n1,1,0,0,0\n2,1,0,5,0\n", "line 3: a second recording"),
        ("t,id,x,y,heading\n0,1,0,-20,1.57\n4,1,0,20,1.57\n", "sideways.*heading_rad"),
        (WAITS, "may be SUMO's.*rename the column angle to vehicle_angle"),
        ("PAR1\0\0", "Parquet"),
    ],
    ids=range(13),
)
def test_what_is_in_doubt_is_refused_with_the_cause_and_the_cure(file, text, cause):
    with pytest.raises(InputError, match=cause):
        recording(file(text))


def test_a_vehicle_whose_kind_is_left_out_is_a_car_and_that_is_told(file):
    (note,) = recording(file("t,id,x,y,kind\n0,1,0,0,\n1,1,5,0,\n")).notes
    assert "as on line 2, is played as a car" in note.en


def test_both_cures_for_doubtful_headings_work(file):
    assert boxes(file(WAITS.replace("angle", "vehicle_angle")), 1)["vehicle b"][0] == 2
    assert boxes(file(WAITS.replace("time", "t")), 1)["vehicle b"][0] == 8


def test_a_passenger_who_gets_off_after_a_long_ride_has_not_gone_missing(file):
    rows = "".join(
        f"{t};b;0;0;90;bus\n{t};p;0;{-3 * (t in (0, 250, 300))};90;DEFAULT_PEDTYPE\n"
        for t in range(0, 301, 50)
    )
    path = file("time;id;x;y;angle;type\n" + rows)
    assert [len(boxes(path, t)) for t in (100, 275)] == [1, 2]


def test_a_route_file_gives_sizes_by_class_and_by_reference(file):
    types = '<vType id="a" vClass="tram" width="2"/><vType id="b" refId="a" length="30"/>'
    assert sumo_types(file(f"<routes>{types}</routes>")) == {"a": (22, 2), "b": (30, 2)}
    with pytest.raises(InputError, match='vClass: unknown value "truk"; did you mean "truck"'):
        sumo_types(file('<routes><vType id="a" vClass="truk"/></routes>'))


def test_sim_and_campaign_say_what_they_assumed(file, tmp_path, capfd):
    path = str(file(WAITS.replace("angle", "vehicle_angle").replace("bus", "truck")))
    assert main(["sim", "--fast", "--traffic", path]) == 0
    assert 'the type "truck" is played as 7.1 × 2.4 m' in capfd.readouterr().err
    path = str(file("t,id,x,y\n0,1,-30,-2\n3,1,30,-2\n0,2,30,2\n3,2,-30,2\n"))
    out = str(tmp_path / "out")
    assert main(["campaign", "single-track", "--traffic", path, "--out", out, "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["complete"]


def test_a_grouped_file_is_sorted_without_being_held_in_memory(file):
    def peak_bytes(vehicles):
        rows = (f"{20 * n + t},{n},{3 * t - 45},0\n" for n in range(vehicles) for t in range(30))
        path = file("t,id,x,y\n" + "".join(rows))
        tracemalloc.start()
        assert recording(path).vehicles == vehicles
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(150) < peak_bytes(30) + 100_000  # the extra rows would take 1 MB
