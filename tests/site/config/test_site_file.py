import pytest

from kszp.api import InputError, load_site
from kszp.site import geometry
from kszp.site.config.site_file import geometry_digest
from tests.helpers import SAMPLES, site_text

FIRST = "{ address = 1, x_m = -7.75, y_m = -4.4 }"


@pytest.fixture
def changed(tmp_path):
    def load(old, new):
        assert old in site_text()
        path = tmp_path / "site.toml"
        path.write_text(site_text().replace(old, new, 1))
        return load_site(path)

    return load


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("road_width_m", "road_widht_m", 'unknown key "road_widht_m"; did you mean "road_width_m"'),
        ("tracks_m", "trаcks_m", "Cyrillic"),
        ("[sensors]", "[sensor]", 'did you mean "sensors"'),
        ("angle_deg = 90.0", "", "crossing.angle_deg: this key is missing"),
        ("= 7.0", "= nan", "crossing.road_width_m: must be from 2.5 to 30, got NaN"),
        ("= 7.0", "= 7000", "crossing.road_width_m: must be from 2.5 to 30"),
        ("= 7.0", "= 1" + "0" * 400, "crossing.road_width_m: must be from"),
        ("= 7.0", "= true", "expected a number"),
        ("= 7.0", '= "7"', "expected a number"),
        ("= 7.0", "= 7,5", "not a comma"),
        ("[0.0]", "[-2,05, 2,05]", "not a comma"),
        ("[0.0]", "[-2,5, 2,6]", "tracks_m: .*a comma parts two numbers"),
        ("[-8.8, 8.8]", "[-8,8, 8,8]", "signals_m: .*a comma parts two numbers"),
        ("= 7.0", "= 7.0\ndeck_width_m = 6", "deck_width_m: must be from 7"),
        ("= 90.0", "= 0", "angle_deg: must be from 20 to 160"),
        ("[0.0]", "[]", "tracks_m: expected 1 to 8 entries"),
        ("[0.0]", "[0, 1]", "at least 3 m apart"),
        ("[0.0]", "[7]", "must contain the clearance"),
        ("[0.0]", "[" * 5000, "nested too deeply"),
        ("[-8.8, 8.8]", "[8.8, -8.8]", "signals_m: give the lower end first"),
        ("[-8.8, 8.8]", "[-1e9, 8.8]", "signals_m: must be from -100 to 100"),
        ("[-8.8, 8.8]", "[-8.8, 8.8]\nzone_m = [-9, 8]", "between the signals"),
        ("address = 2", "address = 1", r"transmitters\[2\].address: address 1 is repeated"),
        ("address = 2", "address = 16", "must be from 1 to 15"),
        ("address = 2", "address = 2.5", "whole number"),
        ("y_m = -4.4", "y_m = -1", "on the carriageway"),
        ("y_m = -4.4", "y_m = 4.4", "same side"),
        ("x_m = -5.55", "x_m = -7.75", "already stands"),
        ("[sensors]", "[sensors]\nexcluded_beams = [[1, 9]]", "no beam from transmitter 1"),
        ("[sensors]", "[sensors]\nexcluded_beams = [1, 2]", "pairs"),
        ("format = 1", "format = 2\nnovelty = 1", "needs a newer kszp"),
        ("format = 1", "", "format: this key is missing"),
        ("# [lines]", '[lines]\nsweep = "a"\nmodules = "a"', "a is repeated"),
        ("# [lines]", '[lines]\nparity = "none"', "lines.parity"),
        ("# [lines]", '[timing]\nalarm_time_scope = "zones"', 'did you mean "zone"'),
    ],
    ids=lambda value: value[:24],
)
def test_a_wrong_site_names_the_file_the_key_and_the_cause(changed, old, new, message):
    with pytest.raises(InputError, match=message) as error:
        changed(old, new)
    assert "site.toml" in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_site_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    text = site_text().replace("Single track", "Переезд 12 км").replace("\n", newline)
    (tmp_path / "site.toml").write_bytes(text.encode(encoding))
    site = load_site(tmp_path / "site.toml")
    assert site.name == "Переезд 12 км"
    assert geometry_digest(site) == geometry_digest(load_site("single-track"))


def test_missing_and_oversized_files(tmp_path):
    with pytest.raises(InputError, match='did you mean "double-track"'):
        load_site("doubletrack")
    with pytest.raises(InputError, match="Is a directory"):
        load_site(tmp_path)
    (tmp_path / "big.toml").write_text("#" * (1 << 21))
    with pytest.raises(InputError, match="limit of 1 MiB"):
        load_site(tmp_path / "big.toml")


def test_sensors_are_ordered_by_address_not_by_the_file(changed):
    site = changed(FIRST, FIRST.replace("1,", "9,"))
    assert [s.address for s in site.transmitters] == [2, 3, 4, 5, 6, 9]
    assert site.transmitters[-1].x_m == -7.75


def test_the_checksum_follows_the_geometry(changed):
    assert geometry_digest(changed("-7.75", "-7.7")) != geometry_digest(load_site("single-track"))


def test_zone_clearance_and_alarm_time_follow_from_the_geometry(changed):
    square = load_site("single-track")
    assert square.crossing.zone_m == pytest.approx((-7.9, 7.9))
    assert geometry.clearance_m(square.crossing) == pytest.approx((-3.26, 3.26))
    assert geometry.alarm_time_s(square) == pytest.approx((8.8 + 3.26 + 24) * 0.45)
    assert geometry.clearance_m(changed("= 90.0", "= 30").crossing) == pytest.approx((-6.52, 6.52))
    lopsided = changed("[-8.8, 8.8]", "[-8.8, 12]")
    assert geometry.alarm_time_s(lopsided) == pytest.approx((12 + 3.26 + 24) * 0.45)


def test_format_1_opens_whole():
    site = load_site(SAMPLES / "v1" / "site.toml")
    assert (site.name, site.crossing.deck_width_m, site.crossing.zone_m) == (
        "Образец",
        7.4,
        (-8, 8),
    )
    assert site.excluded_beams == {(1, 9)}
    assert (geometry.alarm_time_s(site), site.timing.alarm_time_scope) == (25, "zone")
    ports = dict(site.lines.ports)
    assert ports["channel_a"] == str(SAMPLES / "v1" / "ports" / "a")
    assert ports["modules"] == "socket://127.0.0.1:5020"
    assert (site.lines.baud, site.lines.parity, site.lines.echo) == (57600, "E", True)
