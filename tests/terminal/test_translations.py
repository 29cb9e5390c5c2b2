"""The page's sentences all come from the catalogue, and its errors follow the language."""

import re

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from kszp.messages.catalogue import for_browser
from kszp.terminal.web_side import replies, routes_page

SCRIPTS = {path.name: path.read_text("utf-8") for path in routes_page.STATIC.glob("*.js")}
LITERAL = r'"((?:[^"\\\n]|\\.)*)"'
SAME_IN_BOTH = {"Рус", "З", "Ж", "КЖ"}  # the switch to Russian, and the names of the cab codes


def untranslated(script):
    """The calls that Babel has passed over, whose sentences would stay English."""
    russian, code = for_browser("ru"), re.sub(r"^\s*//.*", "", script, flags=re.M)
    for call in re.finditer(r"(?<![\w.])(?<!function )(tc?)\(", code):
        literals = LITERAL if call[1] == "t" else rf"{LITERAL},\s*{LITERAL}"
        found = re.compile(rf"\s*{literals}\s*[,)]").match(code, call.end())
        if not found or "\x04".join(found.groups()).replace('\\"', '"') not in russian:
            yield code[call.start() :].partition("\n")[0]


def test_every_sentence_of_the_scripts_is_a_literal_with_its_russian():
    assert 't("Log out {}", ' in SCRIPTS["app.js"]
    assert [call for script in SCRIPTS.values() for call in untranslated(script)] == []


@pytest.mark.parametrize(
    "call",
    ["t(name)", "t(`Log in`)", 't("Log in" + x)', 'tc("x", name)', '`${t("Never extracted")}`'],
)
def test_a_call_that_babel_would_miss_is_found(call):
    assert len(list(untranslated(f'button(t("Log in"), {call});'))) == 1


def test_no_russian_is_left_in_the_scripts():
    assert set(re.findall("[А-яЁё]+", "".join(SCRIPTS.values()))) == SAME_IN_BOTH


async def test_the_routes_give_sentences_rules_and_errors_in_the_language_asked_for():
    async def takes_a_note(request):
        await replies.body_of(request, ("note",))

    app = web.Application(middlewares=[replies.errors_as_json])
    app.add_routes([*routes_page.routes(), web.post("/note", takes_a_note)])
    async with TestClient(TestServer(app, host="127.0.0.1")) as client:

        async def said(path, language, **body):
            method, headers = "POST" if body else "GET", {"Accept-Language": language}
            return await (await client.request(method, path, headers=headers, **body)).json()

        assert (await said("/api/translations", "ru"))["Log out {}"] == "Выйти: {}"
        assert await said("/api/translations", "en") == {}
        for language, alarm in (("en", "alarm"), ("ru", "тревог")):
            assert alarm in str((await said("/api/rules", language))["O2"]).lower()
        for path, body in (("/none", {}), ("/note", {"data": "x"}), ("/note", {"json": {"x": 1}})):
            english, russian = [(await said(path, each, **body))["error"] for each in ("de", "ru")]
            assert english.isascii() and re.search("[а-я]{4}", russian)
