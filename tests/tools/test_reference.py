"""The check of the generated tables fails when a page, a key or a code is out of step."""

import pytest

from tools.reference import fault_codes
from tools.reference.__main__ import main
from tools.reference.markdown import DriftError, descriptions
from tools.reference.site_keys import site_key_tables

PAGE = "Before\n<!-- generated: rules -->\nstale\n<!-- end -->\nAfter\n"


def test_a_stale_page_fails_the_check_until_it_is_rewritten_in_its_language(tmp_path, capsys):
    (tmp_path / "ru").mkdir()
    page = tmp_path / "ru/page.md"
    page.write_text(PAGE, "utf-8")
    assert main(["--check", str(tmp_path)]) == 1
    assert "page.md is out of date" in capsys.readouterr().err
    assert page.read_text("utf-8") == PAGE
    assert [main([str(tmp_path)]), main(["--check", str(tmp_path)])] == [0, 0]
    text = page.read_text("utf-8")
    assert (text[:7], text[-6:], "stale" in text) == ("Before\n", "After\n", False)
    assert "[V5](#v5) Поезд — не ТС" in text


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (PAGE.replace("rules", "rulers"), "no table is called rulers"),
        (PAGE.replace("<!-- end -->", "") + PAGE, "does not end"),
    ],
)
def test_a_broken_region_is_refused_and_left_alone(tmp_path, capsys, text, said):
    (tmp_path / "page.md").write_text(text, "utf-8")
    assert main([str(tmp_path)]) == 1
    assert said in capsys.readouterr().err
    assert (tmp_path / "page.md").read_text("utf-8") == text


def test_keys_have_the_readers_figures_and_each_needs_a_description():
    described = descriptions("site_keys.toml")
    assert "| `smallest_m` | `0.1` | от 0 до 3,2 |" in site_key_tables("ru", described)
    timing = next(each["keys"] for each in described["sections"] if each["table"] == "timing")
    timing["grace_s"] = timing.pop("motion_grace_s")
    with pytest.raises(DriftError, match=r"motion_grace_s has no description.*grace_s is no key"):
        site_key_tables("en", described)


def test_a_code_that_no_section_has_is_named(monkeypatch):
    monkeypatch.setattr(fault_codes, "known_codes", lambda: ("H0000", "L0311", "H0E03"))
    with pytest.raises(DriftError, match=r"lacks H0E03$"):
        fault_codes.fault_code_tables("en")
