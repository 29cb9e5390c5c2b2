import json

import pytest

from kszp.cli.main import main


@pytest.mark.parametrize(
    ("language", "title", "page"),
    [
        ("en", "Alarm: relay T", "docs/reference/rules.md#o2"),
        ("ru", "Тревога: реле Т", "docs/ru/reference/rules.md#o2"),
    ],
)
def test_a_rule_is_explained_in_the_readers_language(capsys, monkeypatch, language, title, page):
    monkeypatch.setenv("LANGUAGE", language)
    assert main(["explain", "о2"]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith(f"O2  {title}\n")
    assert page in printed


def test_json_has_both_languages_for_a_rule_and_for_a_code(capsys):
    assert [main(["explain", typed, "--json"]) for typed in ("v5", "Л0З11")] == [0, 0]
    rule, fault = map(json.loads, capsys.readouterr().out.splitlines())
    assert (rule["rule"], rule["title"]["ru"]) == ("V5", "Поезд — не ТС")
    assert rule["meaning"]["en"].startswith("A train raises no alarm")
    assert (fault["code"], list(fault["remedy"])) == ("L0311", ["en", "ru"])
    assert fault["meaning"] == {"en": "No answer from receiver 1", "ru": "Не отвечает ПРМ 1"}


def test_an_unknown_word_is_told_what_would_be_taken(capsys):
    assert main(["explain", "V9"]) == 2
    said = capsys.readouterr().err
    assert all(word in said for word in ("V9", "fault code", "L0311", "rule", "O2"))
