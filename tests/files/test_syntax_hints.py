"""Typing slips in files and on the command line, and one kind of file given for another."""

import json
import math
import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kszp.cli.main import main
from kszp.cli.parser import make_parser
from kszp.files.bundled import bundled_folder
from kszp.files.errors import InputError
from kszp.files.file_kinds import kind_of
from kszp.files.numbers import parse_number
from kszp.files.syntax_hints import syntax_hint
from kszp.files.table import Table
from kszp.files.toml_reader import parse_toml
from kszp.messages.text import verbatim
from kszp.site.config.site_file import load_site
from kszp_sim.scenario.file import Scenario
from tests.helpers import SAMPLES


def parsed(text):
    return parse_toml(text.encode(), Path("f.toml"))


def table(text):
    data = parsed(text)
    return Table(data, data, "f.toml")


def refusal(read, *arguments, language="en"):
    with pytest.raises(InputError) as error:
        read(*arguments)
    return error.value.text.to(language)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a = [{ address = 1, у_m = 2 }]", 'the key "у_m" has a Cyrillic letter in it: у'),
        ('a = { b = "c=d", x_м = 1 }', 'the key "x_м" has a Cyrillic letter in it: м'),
        ("crossing.аngle_deg = 90", 'the key "аngle_deg" has a Cyrillic'),
        ("[[sсanners]] # two", 'the key "sсanners" has a Cyrillic'),
        ("a = truе", '"truе" (it has Cyrillic letters: е)'),
        ("a = 1О0", "a letter in place of a digit"),
        ('name = "ООО "Рога", 5 км" # note', "the name holds a quote"),
        ('a = [{ name = "ст. "А"", at_m = 5 }]', r'as in "ст. \"А\""'),
        ("name = 'д'Артаньян'", "holds a single quote"),
        ("name = «Южный»", "straight quotes"),
        ('name = "Южный”', "straight quotes"),
        ('name = "«Южный»', "the closing quote is missing"),
        ("name = Южный", "text goes in double quotes"),
        (r'file = "C:\Users\me\a.csv"', "backslash"),
        (r'file = "D:\temp\"', "backslash"),
        ("a = -7,05", "not a comma"),
        ('a = { name = "«b»", x_m = -7,75, y_m = 1 }', "not a comma"),
        ("a = [{ y_m = -4,4}]", "not a comma"),
        ("a = [-2,05, 2,05]", "not a comma"),
        ("a = [-2,5; 2,5]", "not semicolons"),
        ('a = ["T" "PT"]', "a comma between"),
        ("a = [−2.5]", "plain minus"),
        ("a = 1 100", "no space"),
        ("a =\u00a07", "no-break"),
        ("a = 7 м", "no unit"),
        ("a = .5", "a digit on each side"),
        ("a = 01", "leading zero"),
        ("a: 1", "put = after a key"),
        ("format = 2", "given twice"),
    ],
)
def test_a_slip_in_toml_is_named_in_both_languages(line, cause):
    text = f"format = 1\n{line}\n"
    assert re.search(f"line 2.*{re.escape(cause)}", refusal(parsed, text))
    assert re.search("строка 2, позиция .*; .*[а-я]", refusal(parsed, text, language="ru"))


def test_the_advice_for_a_quote_gives_the_name_that_was_meant():
    advice = re.search("as in (.*), or use", refusal(parsed, 'name = "Пост "Южный" 7 км"'))[1]
    assert tomllib.loads(f"name = {advice}") == {"name": 'Пост "Южный" 7 км'}


@pytest.mark.parametrize(
    ("line", "cause"),
    [('{"t": 0,5}', "not a comma"), ("{“t”: 1}", "straight quotes"), ('{"t": −1}', "plain minus")],
)
def test_a_slip_in_json_is_named_too(line, cause):
    with pytest.raises(json.JSONDecodeError) as error:
        json.loads(line)
    assert cause in syntax_hint(line, error.value.pos).en


@given(st.text("ab1,0.=\"'\\[]{}# \nх«{^", max_size=24))
def test_any_text_reads_as_tomllib_reads_it_or_is_an_input_error(text):
    try:
        wanted = tomllib.loads(f"a = {text}")
    except tomllib.TOMLDecodeError:
        assert "not valid TOML" in refusal(parsed, f"a = {text}")
    else:
        assert parsed(f"a = {text}") == wanted


@pytest.mark.parametrize(
    ("value", "options", "cause"),
    [
        ('"А"', (0, 1, "A", "R"), "Cyrillic letters: А"),
        ('"оn"', ("on", "off"), 'Cyrillic letters: о); did you mean "on"'),
        ('"−x"', ("+x", "-x"), 'typographic dash); did you mean "-x"'),
        ('"True"', (True, False), "write true with no quotes"),
    ],
)
def test_a_value_from_a_list_that_only_looks_right(value, options, cause):
    assert cause in refusal(table(f"a = {value}").choice, "a", options)


def test_a_decimal_comma_that_is_good_toml_is_hinted_at_wherever_it_does_harm():
    hint = "If it is a decimal comma, write [9.5, 10]"
    assert hint in refusal(table("a_s = [9,5, 10]").numbers, "a_s", 0, 99, 2, 2)
    assert "comma" not in refusal(table("a_s = [9, 5, 10]").numbers, "a_s", 0, 99, 2, 2)
    assert "write 7.5 with no quotes" in refusal(table('a = "7,5"').number, "a", 0, 9)
    both = table("a_m = [0,5]\nb_m = 1")
    both.numbers("a_m", 0, 9, 1, 8)
    assert "write [0.5]" in str(both.error("b_m", verbatim("must contain a_m")))
    assert "comma" not in str(both.error("b_m", verbatim("is too small")))


@pytest.mark.parametrize(
    ("typed", "least", "warnings"), [("[0,5]", 1, 1), ("[0, 5]", 1, 0), ("[0,5]", 2, 0)]
)
def test_a_list_with_two_good_readings_still_opens_but_warns_once(caplog, typed, least, warnings):
    read = table(f'a_m = {typed} # 1,5\nname = "2,5"')
    assert read.numbers("a_m", 0, 9, least, 8) == read.numbers("a_m", 0, 9, least, 8) == [0, 5]
    assert caplog.text.count("If it is a decimal comma, write [0.5]") == warnings


def test_a_windows_path_that_is_good_toml_is_named(tmp_path):
    (tmp_path / "play.toml").write_text('format = 1\nduration_s = 1\nline = "C:\\temp\\new.toml"')
    assert "Windows path" in refusal(Scenario, str(tmp_path / "play.toml"))


def test_fault_codes_in_a_scenario_are_taken_in_either_alphabet():
    expect = [{"within_s": [0, 1], "faults": ["н1в02", "LОЗ11", "Р0101"]}]
    scenario = Scenario("test", {"format": 1, "duration_s": 1, "expect": expect})
    (wanted,) = scenario.script(load_site("single-track")).expectations
    assert wanted.faults == ("H1B02", "L0311", "P0101")


@pytest.mark.parametrize("minus", "-−–—")
def test_negative_numbers_with_a_decimal_comma_are_values_of_options(minus):
    parse = make_parser().parse_args
    assert parse(["design", "--tracks", f"{minus}2,05", "2,05"]).tracks == [-2.05, 2.05]
    found = parse(["sim", "--at", f"{minus},5", f"{minus}1e3", "—heading", f"{minus}7,5"])
    assert (found.at, found.heading) == ([-0.5, -1000], -7.5)


def test_only_thousands_are_parted_by_spaces():
    assert parse_number("−1 100,5") == -1100.5 and math.isnan(parse_number("2 5"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("design --tracks -2.05, 2.05", "only spaces between numbers"),
        ("design --tracks -2.05,2.05", "only spaces between numbers"),
        ("design --road-width 7м --lang ru", "без единицы"),
        ("design --angle 9О", "a letter in place of a digit"),
        ("line margins --approach 1,100", "so that is 1.1"),
        ("sim --sitе skew", 'Cyrillic letters: е); did you mean "--site"'),
        ("sim -fast", 'did you mean "--fast"'),
        ("сheck skew", 'Cyrillic letters: с); did you mean "check"'),
        ("check skew --lang еn", 'did you mean "en"'),
    ],
)
def test_a_slip_on_the_command_line_is_named(capsys, words, cause):
    with pytest.raises(SystemExit, match="2"):
        main(words.split())
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("sim skew", "is a site, not a scenario. Give it with --site"),
        ("sim {}/site.toml", "is a site, not a scenario. Give it with --site"),
        ("sim double", "is a line, not a scenario"),
        ("sim {}/sumo-fcd.xml", "is a file of traffic, not a scenario.*--traffic"),
        ("sim {}/trajectories.csv", "is a file of traffic, not a scenario.*--traffic"),
        ("sim --traffic {}/scenario.toml", "is a scenario, not a file of traffic"),
        ("check stall", "is a scenario, not a site"),
        ("check {}/scenario.toml --lang ru", "это сценарий, а не файл переезда"),
        ("check single", "is a line, not a site"),
        ("line margins {}/site.toml", "is a site, not a line.*--approach"),
        ("replay {}/trace.jsonl skew", "is a trace, not a site"),
        ("replay skew {}/site.toml", "is a site, not a trace"),
    ],
)
def test_a_file_in_the_place_of_another_kind_is_named(capsys, words, cause):
    assert main([word.format(SAMPLES / "v1") for word in words.split()]) == 2
    assert re.search(cause, capsys.readouterr().err)


@pytest.mark.parametrize("kind", ["site", "scenario", "line", "profile"])
def test_each_bundled_file_is_known_for_what_it_is(kind):
    assert {kind_of(path, "trace") for path in bundled_folder(kind).glob("*.toml")} == {kind}
