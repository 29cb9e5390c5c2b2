"""Every code that an event or a reason can carry has words in both languages."""

import ast
import pickle
import re
from pathlib import Path

import pytest

import kszp
from kszp.api import Inputs, Reason
from kszp.core.phrase import Phrase
from kszp.core.state import Event
from kszp.display.events import event_text
from kszp.display.phrases import WORDS, from_stored, text_of
from tests.archive.shell import kszp as run
from tests.helpers import SAMPLES

# Which arguments of each call are codes.
CODES = {"Phrase": [0], "Event": [1, 2], "Reason": [1], "reason": [1], "note": [1, 2], "_note": [0]}
WORDED_BY_KIND = {"stepped", "signals", "at rest", "raised", "logged", "KF", ""}
SPEAKERS = "core", "controller.py", "archive", "terminal"


def without_words(source):
    """Codes that the table lacks, and strings that are put together where a `Phrase` belongs."""
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call):
            name = getattr(call.func, "id", getattr(call.func, "attr", ""))
            for given in (call.args[n] for n in CODES.get(name, []) if n < len(call.args)):
                if isinstance(given, ast.JoinedStr):
                    yield ast.unparse(given)
                elif isinstance(given, ast.Constant) and given.value not in WORDS:
                    yield from {given.value} - WORDED_BY_KIND


def test_every_code_in_the_source_has_words():
    places = [Path(kszp.__file__).parent / name for name in SPEAKERS]
    paths = [path for each in places for path in (each.rglob("*.py") if each.is_dir() else [each])]
    assert [code for path in paths for code in without_words(path.read_text())] == []
    assert set(Inputs._fields) <= WORDS.keys()


def test_a_new_code_and_a_string_that_is_put_together_are_both_noticed():
    planted = 'Event("command", "heater", "melted"); Reason("O8", f"cold by {degrees}")'
    assert list(without_words(planted)) == ["melted", "f'cold by {degrees}'"]


def test_whatever_a_released_journal_holds_is_shown_in_russian():
    stored = (SAMPLES / "v5" / "journal-phrases.txt").read_text().splitlines()
    shown = [text_of(phrase).to("ru") for phrase in stored]
    assert len(shown) > 100 and [each for each in shown if re.search("[a-z]|[A-Z]{2}", each)] == []


def test_a_stored_phrase_reads_as_it_did_when_it_was_said():
    said = Phrase("failed: {}", Phrase("relay {} does not follow", "KzP"))
    stored = "failed: relay KzP does not follow"
    assert said == stored and from_stored(stored).code == said.code
    assert text_of(said) == text_of(stored) == text_of(pickle.loads(pickle.dumps(said)))
    assert text_of(said).to("ru") == "не пройдена: реле КзП не выполняет команду"


def test_a_name_in_a_phrase_stays_as_it_is():
    said = Phrase("set aside as {}", "my_{0}_archive.sqlite")
    assert text_of(said).to("ru") == "сохранён как my_{0}_archive.sqlite"


def test_a_relay_s_event_says_each_thing_once():
    flasher = Event("relay", "M", "signals", Reason("O12", Phrase("flashing for {}", "RVG")))
    fault = Event("relay", "KI", "signals", Reason("O13", "fault", codes=("L0311",)))
    assert event_text("ru", flasher) == "М работает (мигание ламп): для РВГ [O12]"
    assert event_text("en", fault) == "KI drops (fault): L0311 [O13]"


@pytest.mark.parametrize("scenario", ["demo", "apps-outage", "lines-out"])
def test_the_console_follows_the_locale(monkeypatch, scenario):
    monkeypatch.setenv("LANGUAGE", "ru")
    lines = run("sim", scenario, "--fast").stdout.splitlines()[1:]
    assert len(lines) > 20
    assert [line for line in lines if re.search(r"[a-z]{3}|[0-9]\.[0-9]", line)] == []
