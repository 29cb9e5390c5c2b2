"""`kszp line margins` on the notice: its length, its verdict, and a site with no line."""

import json

import pytest

from kszp.cli.main import main
from tests.helpers import Page
from tests.simulator.railway.helpers import line_text

# On single-track the design vehicle clears in (5 + 12.06 + 24) m at 8 km/h, which is 18.48 s.
# With 14 s more that is 32.48 s, or 1,082.6 m at 120 km/h.


@pytest.fixture
def line(tmp_path):
    def with_approach(length_m):
        path = tmp_path / "line.toml"
        path.write_text(
            line_text("single", ("at_m = 2500", f"at_m = 2500\napproach_m = {length_m}"))
        )
        return str(path)

    return with_approach


def margins(capsys, *arguments):
    status = main(["line", "margins", *map(str, arguments), "--json"])
    found = json.loads(capsys.readouterr().out)
    assert status == (0 if found["passed"] else 1)
    return found


def test_a_lengthened_approach_is_told_with_its_reason(line, tmp_path, capsys):
    found = margins(capsys, line(1100))
    assert (found["approach_wanted_m"], found["approach_m"]) == (1100, 1296.5)
    assert found["lengthened"] and found["passed"]
    assert [each["first_circuit"] for each in found["approaches"]] == ["C5", "C13"]
    assert main(["line", "margins", line(1100), "--report", str(tmp_path / "page.html")]) == 0
    for text in (capsys.readouterr().out, Page(tmp_path / "page.html").text):
        assert "1100 m that was asked for was lengthened" in text
        assert "only where a track circuit does: to 1296 m from station A" in text
        assert "The notice is long enough" in text


def test_an_approach_that_ends_at_a_joint_is_not_said_to_be_lengthened(line, capsys):
    found = margins(capsys, line(1296.5))
    assert (found["lengthened"], found["warnings"]) == (False, [])


def test_it_is_said_when_only_the_lengthening_saves_the_notice(line, capsys):
    found = margins(capsys, line(800))
    assert found["passed"] and "only 24.0 s" in found["warnings"][1]


@pytest.mark.parametrize(
    ("language", "verdict"),
    [
        ("en", "too short: at 120 km/h, 496 m give 14.8 s, and road users need 32.5 s"),
        ("ru", "недостаточно: при 120 км/ч участок 496 м даёт 14,8 с, а нужно 32,5 с"),
    ],
)
def test_too_short_a_notice_fails(line, tmp_path, capsys, language, verdict):
    page = tmp_path / "page.html"
    assert main(["line", "margins", line(400), "--report", str(page), "--lang", language]) == 1
    assert verdict in capsys.readouterr().out and verdict in Page(page).text
    assert "to 1083 m, or limit trains to 55 km/h" in margins(capsys, line(400))["verdict"]


@pytest.mark.parametrize(
    ("options", "passed"),
    [
        ([1083], True),
        ([1082], False),
        ([722, "--speeds", 40, 80], True),
        ([721, "--speeds", 40, 80], False),
        ([1500, "--blockers"], True),
        ([1499, "--blockers"], False),
    ],
)
def test_with_no_line_the_approach_is_taken_as_it_is(capsys, options, passed):
    found = margins(capsys, "--site", "single-track", "--approach", *options)
    assert (found["line"], found["approach_m"], found["passed"]) == (None, options[0], passed)
    assert not found["lengthened"]


@pytest.mark.parametrize("site", ["double-track", "scanned-double", "skew"])
def test_any_site_gives_the_rows_of_a_line_with_the_same_approach(capsys, site):
    on_line = margins(capsys, "double", "--site", site)
    alone = margins(capsys, site, "--approach", on_line["approach_m"], "--blockers")
    assert alone["rows"] == [pytest.approx(row, abs=0.11) for row in on_line["rows"]]
    assert alone["notice_time_s"] == on_line["notice_time_s"]


def test_the_option_replaces_the_approach_of_a_line(capsys):
    assert margins(capsys, "single", "--approach", 400)["approach_m"] == 496.5


def test_a_speed_above_the_line_s_own_gets_a_remark_and_no_failure(capsys):
    found = margins(capsys, "--speeds", 160)
    assert found["passed"] and "At 160 km/h" in found["warnings"][-1]


def test_a_run_on_the_line_warns_of_both(line, tmp_path, capsys):
    (tmp_path / "play.toml").write_text(f'format = 1\nduration_s = 0.2\nline = "{line(400)}"')
    assert main(["sim", str(tmp_path / "play.toml"), "--fast"]) == 0
    warnings = capsys.readouterr().err
    assert "to 496 m from station A" in warnings and "The notice is too short" in warnings
