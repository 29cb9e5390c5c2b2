"""Users, guessing, and a terminal that does not listen on loopback."""

import asyncio
import json
import shutil
import socket
from base64 import b64encode

import aiohttp
import pytest

from kszp.terminal.protocol import RunInfo
from kszp.terminal.users import Users, matches
from kszp.terminal.web_side import access, server
from kszp.terminal.web_side.backend import Backend
from kszp.terminal.web_side.logins import SESSION_S, Logins, TooSoon
from tests.archive.shell import kszp
from tests.helpers import SAMPLES, proved
from tests.terminal.test_http import status


def test_kszp_user(tmp_path):
    def user(*arguments, typed=""):
        return kszp("user", *arguments, "--data", tmp_path, "--json", input=typed)

    assert json.loads(user("list").stdout) == {"users": []}
    assert "8 to 200 characters" in user("add", "ann", typed="short\n").stderr
    assert "no colon" in user("add", "a:b", typed="long enough\n").stderr
    assert json.loads(user("add", "Андрей", typed="\ufeffпарольчик\r\n").stdout) == {
        "users": ["Андрей"]
    }
    path = tmp_path / "users.json"
    assert path.stat().st_mode & 0o777 == 0o600 and "парольчик" not in json.dumps(
        Users(tmp_path).read(), ensure_ascii=False
    )
    assert matches("парольчик", Users(tmp_path).read()["Андрей"])
    assert [user("remove", "Андреи\u0306").returncode for _ in range(2)] == [0, 2]
    path.write_text("{")
    assert user("add", "ann", typed="long enough\n").returncode == 2 and path.read_text() == "{"


async def test_guessing_gets_slower_and_a_session_ends(tmp_path):
    shutil.copy(SAMPLES / "v1" / "users.json", tmp_path)
    now, waits = [0.0], []
    logins = Logins(Users(tmp_path), lambda: now[0])
    for n in range(5):  # from ever new addresses
        try:
            assert await logins.log_in("sample", "guess", f"address {n}") is None
        except TooSoon as error:
            waits.append(error.wait_s)
            now[0] += error.wait_s
            assert await logins.log_in("sample", "guess", f"address {n}") is None
    assert waits == [1, 2]
    with pytest.raises(TooSoon):
        await logins.log_in("sample", "only a sample", "another")
    now[0] += 4
    token = await logins.log_in("sample", "only a sample", "another")
    assert (logins.user_of(token), logins.user_of(""), matches("", None)) == ("sample", None, False)
    now[0] += SESSION_S
    assert logins.user_of(token) is None


@pytest.mark.parametrize(
    ("host", "wanted"),
    [
        ("127.0.0.1", True),
        ("localhost", True),
        ("::1", True),
        ("0.0.0.0", False),
        ("::", False),
        ("pc", False),
    ],
)
def test_which_addresses_are_loopback(host, wanted):
    assert access.is_loopback(host) == wanted


async def test_on_any_other_address_reading_needs_a_login(tmp_path, monkeypatch):
    """It does listen on loopback, and is only told otherwise."""
    monkeypatch.setattr(access, "Policy", lambda _, *rest, made=access.Policy: made(False, *rest))
    shutil.copy(SAMPLES / "v1" / "users.json", tmp_path)
    ours, theirs = socket.socketpair()
    (told, other), (_, writer) = [await asyncio.open_connection(sock=end) for end in (ours, theirs)]
    backend = Backend(RunInfo(*proved("single-track"), "token", tmp_path, True), writer)
    serving = asyncio.create_task(server.serve(backend, ("127.0.0.1", 0)))
    async with aiohttp.ClientSession(json.loads(await told.readline())["url"]) as client:
        private = (
            "state site live events events.csv playback trace.jsonl site.toml trends reference"
        )
        for path in ["/metrics", *(f"/api/{name}" for name in private.split())]:
            assert await status(client, path) == 401
        assert await status(client, "/api/sim", {"do": "reset"}) == 401
        for path in ("/", "/static/style.css", "/api/translations", "/api/rules"):
            assert await status(client, path) == 200
        assert await status(client, "/manual/") != 401
        assert await (await client.get("/api/session")).json() == {"user": None, "may_read": False}
        for password, wanted in (("guess", 401), ("only a sample", 200), ("only a sample", 200)):
            header = {"Authorization": "Basic " + b64encode(f"sample:{password}".encode()).decode()}
            at_once = [
                status(client, "/metrics", headers=header) for _ in range(1 if wanted == 401 else 6)
            ]
            assert set(await asyncio.gather(*at_once)) == {wanted}
        assert (
            len(await (await client.get("/api/events?subject=login", headers=header)).json()) == 2
        )
    serving.cancel()
    backend.archive.close()
    for each in (other, writer):
        each.close()
