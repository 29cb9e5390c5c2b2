import json
import shutil
from dataclasses import replace

import pytest

from kszp.api import InputError, Inputs, Relays, load_site
from kszp.field.modbus.cycle_time import slow_lines
from kszp.site import hardware
from kszp.site.config.profiles import FOLDER
from kszp.site.config.wiring import without_real_readback
from kszp.site.config.writer import site_text as rewritten
from kszp.site.model import Lines
from tests.helpers import SAMPLES, kszp, site_text

FILES = ("wired-site.toml", "module-profile.toml", "sensors-profile.toml")
SITE, MODULE, SENSORS = FILES
SUPPLIES = (
    "charger_failed = [12, 13]\nmain_feeder_failed = [14, 15]\nreserve_feeder_failed = [16, 17]"
)


@pytest.fixture
def changed(tmp_path):
    def change(name, old, new):
        for each in FILES:
            shutil.copy(SAMPLES / "v1" / each, tmp_path)
        (tmp_path / "bought.toml").write_text(site_text("bought-modules"))
        text = (tmp_path / name).read_text()
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new, 1))
        return tmp_path / (name if name == "bought.toml" else SITE)

    return change


def test_the_names_are_the_cores():
    assert set(hardware.RELAYS) == set(Relays._fields)
    assert Inputs._fields == hardware.CONTACTS


def test_the_bundled_sensor_profile_is_the_default():
    assert load_site("skew").sensor_profile == hardware.SensorProfile()


def test_the_samples_open_whole_and_keep_their_seal():
    site = load_site(SAMPLES / "v1" / SITE)
    (module,) = site.modules
    assert site.seal == site.checksum
    assert (module.device, module.profile.first_coil, module.readbacks) == (
        7,
        100,
        (("T", 6, True),),
    )
    assert (site.sensor_profile.receiver_base, site.sensor_profile.full_scale) == (50, 4095)
    assert site.lines.of("modules") == Lines(baud=57600, echo=True, reply_timeout_s=0.08)
    assert site.lines.of("sweep").baud == 115200


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (MODULE, "timeout_s = 0.8", "timeout_s = 2", r"relays.PO: a safety relay .* no watchdog"),
        (MODULE, "function = 16", "function = 6", "register_function: 6 needs stored"),
        (MODULE, "first_readback = 200", "", "a coil is no contact"),
        (MODULE, "[10, 11", "[200, 11", "discrete input 200 has another use"),
        (MODULE, "coil = 5, values = [1]", "coil = 5, values = [2]", r"settings\[2\].values"),
        (MODULE, "coil = 5,", "", "give either register or coil"),
        (MODULE, "format = 1", "format = 2", "needs a newer kszp"),
        (MODULE, "count", "cuont", 'module-profile.toml: relays: unknown key .* "count"'),
        (SENSORS, "sweep = 1020", "sweep = 1003", "register 1003 has another use"),
        (SENSORS, "sweep = 1020", "sweep = 2000", "within one read"),
        (SENSORS, "receiver_base = 50", "receiver_base = 110", "at least 15 away"),
        (SITE, '"module-profile.toml"', '"sensors-profile.toml"', 'not of the kind "module"'),
        (SITE, '"module-profile.toml"', '"none.toml"', r"modules\[1\].profile: .*No such file"),
        (SITE, '"module-profile.toml"', '"WB-MR6"', 'did you mean "wb-mr6c"'),
        (SITE, "PT = 11", "PT = 12", "relays.PT: must be from 0 to 11"),
        (SITE, "PT = 11", "PT = 10", "relay channel 10 is taken by T"),
        (SITE, "{ T = 6 }", "{ T = 5 }", "input channel 5 is taken by track_occupied"),
        (SITE, ", PT = 11", "", "PT: on no module"),
        (SITE, "notice = [1, 0]", "notice = [1]", "expected 2 entries"),
        (SITE, '"charger_failed"', '"charger"', 'did you mean "charger_failed"'),
        (SITE, '"charger_failed"', '"charger_failed", "VO"', "VO is on module 7"),
        (SITE, "baud = 57600", "bod = 57600", "lines.modules: unknown key"),
        (
            SITE,
            "[lines]",
            "[terminal]\narchive_limit_mb = 2026-01-01\n[lines]",
            "expected a number",
        ),
        ("bought.toml", "id = 2", "id = 1", "id 1 is repeated"),
        ("bought.toml", "M = 0", "M = 0, T = 1", "T is on module 1 already"),
        ("bought.toml", "VO = 4 }", "VO = 4 }\nreadback = { VO = 0 }", "tm-r5 has no inputs"),
    ],
)
def test_a_wrong_wiring_or_profile_is_refused_with_its_cause(changed, name, old, new, message):
    with pytest.raises(InputError, match=message):
        load_site(changed(name, old, new))


def test_a_module_with_no_watchdog_may_carry_only_relays_that_rest_released(tmp_path):
    (tmp_path / "plain.toml").write_text('format = 1\nkind = "module"\nrelays.count = 5\n')
    text, path = site_text("bought-modules").replace('"tm-r5"', '"plain.toml"'), tmp_path / "s.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=r"relays\.PO: a safety relay"):
        load_site(path)
    path.write_text(text.replace("PO = 1, ", "").replace("M = 0", "M = 0, PO = 1"))
    assert load_site(path).modules[1].profile.watchdog is None


def with_profile(tmp_path, old, new, lines=""):
    text = (FOLDER / "wb-mr6c.toml").read_text()
    assert old in text
    (tmp_path / "own.toml").write_text(text.replace(old, new))
    site = site_text("bought-modules").replace('"wb-mr6c"', '"own.toml"', 1)
    (tmp_path / "s.toml").write_text(f"{site}[lines]\n{lines}")
    return load_site(tmp_path / "s.toml")


def test_a_line_keeps_the_longest_gap_of_the_site_and_its_profiles(tmp_path):
    for given_s, kept_s in ((0.003, 0.008), (0.02, 0.02)):
        said = f'gap_s = {given_s}\nmodules = {{ port = "p", direction = "rts" }}'
        site = with_profile(tmp_path, "[relays]", "gap_s = 0.008\n[relays]", said)
        modules, sensors = site.lines.of("modules"), site.lines.of("channel_a")
        assert (modules.silence_s, sensors.silence_s) == (kept_s, given_s)
        assert (modules.direction, sensors.direction) == ("rts", "auto")
        (tmp_path / "copy.toml").write_text(rewritten(site))
        assert load_site(tmp_path / "copy.toml").lines == site.lines
    assert "With gap_s = 0.02 a polling cycle of lines.modules" in slow_lines(site)["modules"].en


@pytest.mark.parametrize(
    ("old", "new", "lines", "message"),
    [
        ("stored = true", "stored = false", "", "optional needs stored = true"),
        ("] },", "], optional = true },", "", "not all can be optional"),
        ('kind = "module"', "[crossing]\nroad_width_m = 7", "", "is a site, not a .*profile"),
        ("", "", "gap_s = 8", "gap_s: .*0 to 0.05"),
        ("", "", 'direction = "rts"\nsweep = "socket://127.0.0.1:1"', "lines.sweep: a converter"),
    ],
)
def test_a_wrong_setting_or_gap_is_named(tmp_path, old, new, lines, message):
    with pytest.raises(InputError, match=message):
        with_profile(tmp_path, old, new, lines)


def test_the_alarm_can_not_be_left_unwired(changed):
    path = changed(SITE, "T = 10, ", "")
    text = path.read_text().replace("unwired = [", 'unwired = ["T", ')
    path.write_text(text.replace("readback_inverted = { T = 6 }", ""))
    with pytest.raises(InputError, match="can't work without T"):
        load_site(path)


def test_check_says_where_a_read_back_is_no_contact(changed):
    assert without_real_readback(load_site("bought-modules").modules) == []
    path = changed("bought.toml", "readback = { PT = 0, T = 1,", "readback = {")
    (warning,) = json.loads(kszp("check", path, "--json").stdout)["warnings"]
    assert "read-back of PT, T is not a real contact" in warning


def test_a_site_written_into_another_folder_is_the_same_site(changed, tmp_path):
    site = load_site(changed(SITE, "Own profiles", 'Переезд \\"12\\" \\\\ \\u007f\\n🚂'))
    copy = tmp_path / "elsewhere" / "copy.toml"
    copy.parent.mkdir()
    copy.write_text(rewritten(site))
    again = load_site(copy)
    assert (again.name, again.lines, again.crossing) == (site.name, site.lines, site.crossing)
    assert replace(again.sensor_profile, name=SENSORS) == site.sensor_profile
    assert again.modules[0].contacts == site.modules[0].contacts and again.seal is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "track_2_",
            "track_3_",
            r"modules\[4\].contacts: track_3_occupied: there is no such track",
        ),
        ("track_2_", "track_0_", "tracks_m has 2, numbered from 1"),
        ("track_2_occupied", "track_occupied", "track_2_occupied: on no module. Give every track"),
        ("protector_1_", "protector_3_", "surge_protector_1_failed: on no module. Number"),
        ("protector_2_", "protector_9_", "numbered from 1 to 8"),
        ("id = 128", 'id = 128\nprofile = "default-contacts"', "has no relays"),
        ("proof_test_days = 30", "proof_test_days = 0", "must be from 1 to 365"),
        (SUPPLIES, "", "KF: it would never drop"),
    ],
)
def test_a_mistake_in_the_optional_wiring_is_named(tmp_path, old, new, message):
    text = (SAMPLES / "v4" / SITE).read_text()
    assert old in text
    (tmp_path / SITE).write_text(text.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_site(tmp_path / SITE)


def test_a_site_with_apps_may_have_a_section_for_each_track(tmp_path):
    wiring = (SAMPLES / "v4" / SITE).read_text().partition("[terminal]")[2].splitlines()[2:]
    from_apps = ("notice", "closed", "emergency_open", "track_2")
    kept = [line for line in wiring if not line.startswith(from_apps)]
    tracks = len(load_site("apps").crossing.tracks_m)
    kept += ["track_2_occupied = [22, 23]"] * (tracks - 1)
    (tmp_path / SITE).write_text("\n".join([site_text("apps"), *kept]))
    site = load_site(tmp_path / SITE)
    assert site.apps and ("track_1_occupied", 20, 21) in site.modules[3].contacts
