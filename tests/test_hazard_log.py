"""Every rule of the manual has a test, and every test that the hazard log names exists."""

import ast
import re
from pathlib import Path

TESTS = Path(__file__).parent
RULES, LOG = (
    (TESTS.parent / "docs" / name).read_text("utf-8")
    for name in ("reference/rules.md", "explanation/hazards.md")
)
NAMED = re.compile(r"`([\w/]+\.py)::(\w+)`")


def is_a_test(file, name):
    """One that is there, is not skipped, and asserts something."""
    path = TESTS / file
    for node in ast.parse(path.read_text("utf-8")).body if path.exists() else ():
        if getattr(node, "name", None) == name:
            marks = " ".join(map(ast.unparse, node.decorator_list))
            asserts = any(isinstance(each, ast.Assert) for each in ast.walk(node))
            return asserts and not re.search("skip|xfail", marks)
    return False


def complaints(rules, log):
    defined = set(re.findall(r"^### ([A-Z]\d+)$", rules, re.MULTILINE))
    rows = re.findall(r"^\| ([A-Z]\d+) \|(.*)", log, re.MULTILINE)
    tested = {rule for rule, tests in rows if NAMED.search(tests)}
    return [
        *(f"{rule} has no test" for rule in sorted(defined - tested)),
        *(f"{rule} is no rule" for rule in sorted(tested - defined)),
        *(f"{name} is no test" for file, name in NAMED.findall(log) if not is_a_test(file, name)),
    ]


def test_every_rule_has_a_test():
    assert complaints(RULES, LOG) == []


def test_a_rule_with_no_test_and_a_test_that_has_gone_are_both_noticed():
    assert complaints(RULES + "\n### V9\n\nA new rule.", LOG) == ["V9 has no test"]
    renamed = LOG.replace("::test_the_vote", "::test_the_poll")
    assert complaints(RULES, renamed) == ["test_the_poll is no test"]
