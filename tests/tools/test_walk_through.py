"""The runner of the walk-through can fail. `.ci/run` gives it the real pages and the real kszp."""

import sys

import pytest

from tools.manual import walk_through

PAGE = """
```toml
# site.toml
format = 1
```
```sh
kszp site.toml
```
```text
format   = 1
language … en
```
"""
# Serves its folder as a terminal would, on the address that the runner gives it.
SERVER = f"""#!{sys.executable} -Su
import http.server, signal, sys
signal.signal(signal.SIGINT, lambda *_: sys.exit(0))
host, port = sys.argv[-1].split(":")
server = http.server.HTTPServer((host, int(port)), http.server.SimpleHTTPRequestHandler)
print(f"http://{{host}}:{{server.server_port}}/")
server.serve_forever()
"""


@pytest.fixture
def follow(tmp_path, capsys):
    """Gives the exit status, and what the runner said."""
    for name, script in (
        ("kszp", '#!/bin/sh\ncat "$1" && echo "language is $LANGUAGE"\n'),
        ("serve", SERVER),
    ):
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)

    def follow(text, folder="docs"):
        (page := tmp_path / folder / "walk-through.md").parent.mkdir(exist_ok=True)
        page.write_text(text, encoding="utf-8")
        status = walk_through.main(["--bin", str(tmp_path), str(page)])
        return status, "".join(capsys.readouterr())

    return follow


def test_a_true_page_passes_in_its_own_language(follow):
    assert follow(PAGE)[0] == 0
    status, said = follow(PAGE.replace("… en", "… ru"), folder="ru")
    assert status == 0 and "all 2 quoted lines" in said


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("format   = 1", "format = 2", "the page quotes\n  format = 2"),
        ("format   = 1", "format", "the page quotes\n  format\n"),
        ("format   = 1\nlanguage … en", "language … en\nformat = 1", "the page quotes"),
        ("kszp site.toml", "kszp other.toml", "`kszp other.toml` exited with status 1"),
        ("```text", "```sh\ntrue\n```\n```text", "the page quotes"),
        ("# site.toml\n", "", "no command, output or named file"),
        ("```text\nformat   = 1\nlanguage … en\n```", "", "quotes no output"),
        ("kszp site.toml", "kszp site.toml # Ctrl-C", "no address of the terminal"),
    ],
)
def test_a_page_that_has_drifted_fails(follow, old, new, complaint):
    status, said = follow(PAGE.replace(old, new))
    assert status == 1 and complaint in said


def test_a_command_that_hangs_fails(follow, monkeypatch):
    monkeypatch.setattr(walk_through, "TIMEOUT_S", 0.05)
    status, said = follow(PAGE.replace("kszp site.toml", "sleep 600"))
    assert status == 1 and "`sleep 600` exited" in said


def test_the_links_to_the_terminal_must_open(follow):
    page = PAGE + "```sh\nserve # stop it with Ctrl-C\n```\n<http://127.0.0.1:8080/site.toml>"
    assert follow(page)[0] == 0
    status, said = follow(page + " <http://127.0.0.1:8080/manual/>")
    assert status == 1 and "answers /manual/ with status 404" in said
