"""In Russian, no command says anything in English, nor with a decimal point."""

import argparse
import io
import json
import re
import shlex
import sys

import pytest

from kszp.cli.main import main
from kszp.cli.parser import make_parser
from kszp.messages.language import speaking
from tests.helpers import SAMPLES, site_text

V1 = SAMPLES / "v1"
# What is typed, or is a name: code, options, choices, quoted values, keys and paths.
TYPED = re.compile(
    r"`[^`]*`|\"[^\"\n]*\"|'[^'\n]*'|\{[^}]*\}|\[apps\]|(?<!\w)--?[a-z][\w-]*"
    r"|[\w.:/-]*(?:/|_|[a-z]\.[a-z])[\w.:/-]*|\d+\.\d+\.\d[\d.]*|\b[0-9a-f]{8,}\b"
)
NAMES = {"Modbus", "Hokuyo", "Ctrl-C", "speedDev", "kszp", "demo", "single", "campaign"}


def commands(parser):
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from commands(command)


def foreign(text, allowed=()):
    """The English words in a text, and the numbers with a decimal point."""
    found = re.findall(r"[A-Za-z]*[a-z]{2}[A-Za-z-]*|\d\.\d|\b[sm]\b", TYPED.sub(" ", text))
    return sorted({word.strip("-") for word in found} - NAMES - set(allowed))


def test_the_search_for_english_finds_it():
    assert foreign("нет файла a/b.toml: no such file, за 1.5 s") == [
        "1.5",
        "file",
        "no",
        "s",
        "such",
    ]


def test_every_help_is_russian(monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    with speaking("ru"):
        parsers = list(commands(make_parser()))
        helps = {parser.prog: parser.format_help() for parser in parsers}
    names = {word for name in helps for word in name.split()}
    assert "kszp line margins" in helps
    assert {name: words for name, text in helps.items() if (words := foreign(text, names))} == {}
    assert all(action.help or action.choices for each in parsers for action in each._actions)


@pytest.fixture
def said(capfd, monkeypatch, tmp_path):
    """Runs a command line in a folder with a few sites, and gives its status and all it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LANGUAGE", "ru")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("пароль-12345\n".encode())))
    site = site_text().replace("Single track", "Км 5")
    (tmp_path / "my.toml").write_text(site)
    (tmp_path / "blind.toml").write_text(re.sub(r".*address = [2-5].*\n", "", site))
    (tmp_path / "my.jsonl").write_text('{"t": 0}\n{"t": 0.45}\n')
    (tmp_path / "play.toml").write_text(
        'format = 1\nduration_s = 1.5\nexpect = [{ within_s = [0.5, 1], signal = ["T"] }]'
    )

    def run(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as usage:
            status = usage.code
        return status, "".join(capfd.readouterr())

    return run


@pytest.mark.parametrize(
    ("line", "status", "names"),
    [
        # argparse's own complaints
        ("", 2, ""),
        ("chek", 2, ""),
        ("check", 2, ""),
        ("check my.toml лишнее", 2, ""),
        ("check my.toml --report", 2, ""),
        ("check my.toml --json=1", 2, ""),
        ("design --tracks", 2, ""),
        ("design --zone 1", 2, ""),
        ("design --s 1", 2, ""),
        ("design --setback 0", 2, ""),
        ("events", 2, ""),
        ("events --data . --site my.toml", 2, ""),
        ("sim --http 80", 2, ""),
        # bad input
        ("check no/site.toml", 2, ""),
        ("design", 2, "crossing"),
        ("run my.toml", 2, "sweep modules"),
        ("run blind.toml", 1, ""),
        ("doctor my.toml", 2, "sweep modules"),
        ("sim --fast --record my.toml", 2, "Lines"),
        ("sim --heading 1", 2, ""),
        ("replay my.toml no.jsonl", 2, ""),
        ("seal single-track", 2, "single-track"),
        ("teach my.toml", 2, ""),
        ("commission my.toml --watch", 2, ""),
        ("campaign my.toml --stalls 0", 2, ""),
        ("campaign my.toml --stalls 1 --out .", 2, ""),
        ("campaign scanned-double --thaws 1", 2, ""),
        ("traffic my.toml", 2, ""),
        ("devices --out my.toml --duration 0,01", 2, ""),
        ("apps peer my.toml", 2, ""),
        ("apps decode 4b5", 2, ""),
        ("scanner read 1 --protocol sick-cola-a", 2, "hokuyo-scip"),
        ("scanner decode no.bin --protocol hokuyo-scip", 2, ""),
        ("events --data .", 2, ""),
        ("export --data . --event 1 --before 99999", 2, ""),
        ("user remove Иван --data .", 2, ""),
        ("explain 1", 2, ""),
        # good input
        ("explain O2", 0, ""),
        ("seal my.toml", 0, ""),
        ("sim play.toml --fast", 1, "play"),
        ("replay my.toml my.jsonl", 0, ""),
        ("campaign my.toml --stalls 1 --jobs 1", 0, ""),
        ("line margins --speeds 100", 0, ""),
        ("devices --duration 0,01", 0, "sweep modules"),
        ("apps keygen", 0, ""),
        ("apps decode 4b53", 1, ""),
        ("user add Иван --data .", 0, ""),
        ("user list --data .", 0, ""),
    ],
)
def test_a_command_answers_in_russian(said, line, status, names):
    ended, text = said(line)
    assert (ended, foreign(text, [*line.split()[:2], *names.split()])) == (status, []), text
    assert re.search("[а-я]{3}", text)


def test_the_list_describes_in_russian_what_its_json_describes_in_english(said):
    listed = json.loads(said("sim --list --json")[1])
    rows = [row for kind in listed.values() for row in kind]
    assert all(row["description"].isascii() for row in listed["sites"])
    assert foreign(said("sim --list")[1], ["sim", "line", *(row["name"] for row in rows)]) == []


@pytest.mark.parametrize("line", ["--lang en seal нет", "seal нет --lang=EN", "seal —lang en"])
def test_lang_overrides_the_locale_wherever_it_stands(said, line):
    assert re.search("no such file|arguments are required", said(line)[1])
    assert "нужно указать" in said("seal")[1]
