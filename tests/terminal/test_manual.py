"""The manual's routes. `.ci/run` opens the real manual, on an installed wheel."""

import contextlib

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer
from yarl import URL

from kszp.terminal import manual

FILES = ("index.html", "ru/index.html", "ru/reference/rules/index.html", "manual.css")


@contextlib.asynccontextmanager
async def serving(folder):
    app = web.Application()
    app.add_routes(manual.routes(folder))
    async with TestClient(TestServer(app)) as client:
        yield client


@pytest.fixture
async def client(tmp_path):
    (tmp_path / "users.json").write_text("not for readers")
    for name in FILES:
        (path := tmp_path / "built" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(name)
    async with serving(tmp_path / "built") as client:
        yield client


async def test_each_page_is_at_its_folders_address(client):
    for name in FILES:
        reply = await client.get("/manual/" + name.removesuffix("index.html"))
        assert (reply.status, await reply.text()) == (200, name)
    assert reply.content_type == "text/css"


async def test_an_address_typed_without_its_last_slash_gets_it(client):
    for path in ("/manual", "/manual/ru/reference/rules"):
        reply = await client.get(path, allow_redirects=False)
        assert (reply.status, reply.headers["Location"]) == (302, path + "/")


async def test_any_other_address_leads_to_the_contents_and_to_no_file(client, tmp_path):
    outside = ("../users.json", "%2e%2e/users.json", "..%2fusers.json", f"{tmp_path}/users.json")
    for page in (*outside, "ru/reference/", "%00", "%3Cscript%3E"):
        as_typed = URL(f"http://127.0.0.1:{client.port}/manual/{page}", encoded=True)
        reply = await client.session.get(as_typed)
        text = await reply.text()
        assert reply.status == 404 and "not for readers" not in text and "script" not in text
        assert "no such page" in text and 'href="/manual/ru/">Открыть содержание' in text


async def test_a_manual_that_was_not_built_says_so_in_both_languages(tmp_path):
    async with serving(tmp_path / "absent") as client:
        reply = await client.get("/manual/ru/reference/rules/")
        text = await reply.text()
    assert (reply.status, reply.content_type, text.count("make manual")) == (404, "text/html", 2)
    assert "has not been built" in text and "Руководство не собрано" in text
