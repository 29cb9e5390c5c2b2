"""The check of the translations, on a small project of its own with a fault planted in it."""

import gettext

import pytest

from tools.catalogues import DOMAINS, problems, update

PYTHON, BROWSER = DOMAINS


@pytest.fixture
def root(tmp_path):
    (tmp_path / "src/kszp/terminal/static").mkdir(parents=True)
    PYTHON.po(tmp_path).parent.mkdir(parents=True)
    (tmp_path / "src/kszp/a.py").write_text('tr("{} of {} beams"); tr("off", context="heater")')
    (tmp_path / "src/kszp/terminal/static/a.js").write_text('t("Log out {}", name);')
    PYTHON.po(tmp_path).write_text(
        'msgid "{} of {} beams"\nmsgstr "из {1} лучей: {0}"\n\n'
        'msgctxt "heater"\nmsgid "off"\nmsgstr "выключен"\n',
        "utf-8",
    )
    BROWSER.po(tmp_path).write_text('msgid "Log out {}"\nmsgstr "Выйти: {}"\n', "utf-8")
    update(tmp_path)
    return tmp_path


def change(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def test_what_is_compiled_is_what_gettext_reads(root):
    assert list(problems(root)) == []
    russian = gettext.translation("kszp", PYTHON.po(root).parents[2], ["ru"])
    assert russian.pgettext("heater", "off") == "выключен"


@pytest.mark.parametrize(
    ("file", "line", "cause"),
    [
        ("a.py", 'tr("a new sentence")', "no Russian"),
        ("a.py", 'tr("off")', "no Russian"),
        ("a.py", 'tr(f"{n} beams")', "only literals"),
        ("terminal/static/a.js", 'tc("tab", "Beams");', "no Russian"),
    ],
)
def test_a_new_sentence_fails_before_an_update_and_after_it(root, file, line, cause):
    with (root / "src/kszp" / file).open("a") as source:
        source.write(f"\n{line}\n")
    assert list(problems(root))
    update(root)
    assert any(cause in each and f"{file}:2" in each for each in problems(root))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("из {1} лучей: {0}", "лучей: {}", "other {}"),
        ("из {1} лучей: {0}", "из {1} лучей: {}", "other {}"),
        ("из {1} лучей: {0}", "{} of {} beams", "is English"),
        ('msgctxt "heater"', '#, fuzzy\nmsgctxt "heater"', "no Russian"),
    ],
)
def test_a_wrong_translation_fails(root, old, new, cause):
    change(PYTHON.po(root), old, new)
    update(root)
    (found,) = problems(root)
    assert cause in found


def test_a_change_that_is_not_compiled_and_a_sentence_that_has_gone_both_fail(root):
    change(BROWSER.po(root), "Выйти", "Выход")
    change(root / "src/kszp/a.py", '; tr("off", context="heater")', "")
    unused, stale = problems(root)
    assert "nothing uses 'off'" in unused and "browser.mo is not compiled" in stale
    update(root)
    assert list(problems(root)) == []
