"""`InputError` takes a plain string for kszp.api's users, so mypy can't keep ours bilingual."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def is_plain(node):
    """A string that is made on the spot, and not from a Text."""
    match node:
        case ast.Constant(str()) | ast.JoinedStr():
            return True
        case ast.BinOp(one, _, other) | ast.IfExp(_, one, other):
            return is_plain(one) or is_plain(other)
        case ast.BoolOp(_, values):
            return any(map(is_plain, values))
        case ast.Call(ast.Attribute(owner, "format" | "join")):
            return is_plain(owner)
    return False


def english_only(source):
    """The lines on which an InputError is given such a string."""
    if "InputError(" not in source:
        return []
    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", getattr(node.func, "attr", "")) == "InputError"
        and any(map(is_plain, [*node.args, *(each.value for each in node.keywords)]))
    ]


def test_no_input_error_is_in_english_only():
    paths = [path for top in ("src", "simulator") for path in (ROOT / top).rglob("*.py")]
    assert len(paths) > 100
    found = [
        f"{path.relative_to(ROOT)}:{line}"
        for path in paths
        for line in english_only(path.read_text("utf-8"))
    ]
    assert not found


@pytest.mark.parametrize(
    "given",
    [
        '"no such file"',
        'f"{path}: no such file"',
        '"{}: no such file".format(path)',
        'path + ": no such file"',
        'cause or "no such file"',
        'message=NO_FILE if path else "no such file"',
    ],
)
def test_it_finds_an_english_only_error(given):
    assert english_only(f"x = 1\nraise InputError({given})") == [2]


def test_it_lets_a_text_pass():
    assert not english_only('raise InputError(tr("{}: no such file").format("a.toml"))')
