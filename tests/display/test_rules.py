import ast
import re
from pathlib import Path

import pytest

from kszp.display.rules import RULES, explain_rule

ROOT = Path(__file__).parents[2]
NUMBERS = [rule.number for rule in RULES]


@pytest.mark.parametrize(("language", "folder"), [("en", "docs"), ("ru", "docs/ru")])
def test_the_manual_has_the_same_rules_under_the_same_titles(language, folder):
    page = (ROOT / folder / "reference/rules.md").read_text("utf-8")
    sections = re.findall(r"^### (.*)\n\n\*\*(.*)\*\*$", page, re.MULTILINE)
    assert sections == [(rule.number, rule.title.to(language)) for rule in RULES]
    assert len(sections) == page.count("\n### ")


def test_every_rule_that_a_reason_can_name_is_explained():
    source = ROOT / "src/kszp"
    files = [*source.glob("core/**/*.py"), *source.glob("checker/*.py"), source / "controller.py"]
    number = "(?![HP])[A-Z][1-9][0-9]?"  # H21 is the beginning of a fault code
    named = {
        each
        for file in files
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Constant)
        and re.fullmatch(f"{number}(, {number})*", str(node.value))
        for each in node.value.split(", ")
    }
    assert {"B3", "C1", "O13", "V6"} <= named <= set(NUMBERS)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((number, number) for number in ("O1", "O10", "V5")),
        *((typed, "O2") for typed in (" o2 ", "О2", "о2", "02")),
        ("О1О", "O10"),
        ("ВЗ", "B3"),
        ("А1", "A1"),
        ("С1", "C1"),
        ("л7", "L7"),
        ("Ф5", "F5"),
    ],
)
def test_a_number_is_taken_as_people_type_it(typed, meant):
    assert explain_rule(typed).number == meant


def test_what_is_no_rule_is_not_guessed():
    assert [explain_rule(typed) for typed in ("", "O", "V9", "O02", "L0311", "2")] == [None] * 6
