"""keygen, decode, peer, the manual's vectors and the Wireshark dissector."""

import hashlib
import hmac
import json
import os
import re
import shutil
import socket
import struct
import subprocess
import time
from pathlib import Path
from typing import get_args

import pytest

from bench.rig import KSZP
from kszp.api import load_site
from kszp.cli.main import main
from kszp.core.scan import Refusal
from kszp.core.state import AT_REST
from kszp.field.apps.key import Key, read_secret
from kszp.field.apps.link import AppsLink
from kszp.field.apps.telegram import Telegram, parse
from kszp.field.causes import apps_refusal_text
from kszp.messages.language import speaking
from tests.helpers import kszp, site_text

ROOT = Path(__file__).parents[3]
EXAMPLE_SECRET = bytes(range(32))
OURS, THEIRS = 0x0102030405060708, 0xA1A2A3A4A5A6A7A8
VECTORS = [
    Telegram(0, 1, OURS, 1, 0, 0, 0x00, 1),
    Telegram(1, 1, THEIRS, 0xFFFFFFFF, OURS, 1, 0xFF, 0),
    Telegram(0, 1, OURS, 2, THEIRS, 0xFFFFFFFF, 0x3F, 1),
    Telegram(1, 1, THEIRS, 0, OURS, 2, 0xF9, 0),
]
BYTES = [vector.encode(Key(EXAMPLE_SECRET)) for vector in VECTORS]


def test_the_manuals_vectors(monkeypatch):
    manual = (ROOT / "docs/reference/apps.md").read_text()
    printed = [
        bytes.fromhex(each) for each in re.findall(r"^4b535a50.*\n[0-9a-f]{32}$", manual, re.M)
    ]
    assert printed == BYTES
    for data in printed:
        assert hmac.new(EXAMPLE_SECRET, data[:36], hashlib.sha256).digest()[:16] == data[36:]
    monkeypatch.setattr("secrets.randbelow", lambda _: OURS - 1)
    link = AppsLink(load_site("apps").apps, Key(EXAMPLE_SECRET))
    assert link.due(0, AT_REST._make([False] * 12))[0] == (1, printed[0])
    assert link.receive(0.05, printed[1]) is None
    assert link.due(0.1, AT_REST)[0] == (1, printed[2])
    assert link.receive(0.15, printed[3]) is None


def test_keygen_writes_a_private_key_and_never_overwrites_one(tmp_path):
    said = [kszp("apps", "keygen", name, cwd=tmp_path, umask=0) for name in ("a", "b", "a")]
    first, second = read_secret(tmp_path / "a"), read_secret(tmp_path / "b")
    assert [result.returncode for result in said] == [0, 0, 2] and first != second
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o600
    assert "never overwritten" in said[2].stderr and first.hex() not in said[0].stdout
    (tmp_path / "link").symlink_to(tmp_path / "nowhere")
    assert main(["apps", "keygen", str(tmp_path / "link")]) == 2


@pytest.fixture
def site(tmp_path):
    text = site_text("apps")
    sockets = [socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(5)]
    for each in sockets:
        each.bind(("127.0.0.1", 0))
    text = re.sub(r":515(\d)", lambda m: f":{sockets[int(m[1])].getsockname()[1]}", text)
    for each in sockets:
        each.close()
    (tmp_path / "site.toml").write_text(text)
    (tmp_path / "apps.key").touch(0o600)
    (tmp_path / "apps.key").write_text(EXAMPLE_SECRET.hex())
    return str(tmp_path / "site.toml")


def changed(**changes):
    return VECTORS[3]._replace(**changes).encode(Key(EXAMPLE_SECRET))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (BYTES[3], None),
        (BYTES[2], None),
        (BYTES[0], "boot"),
        (BYTES[3][:-1], "length"),
        (b"", "length"),
        (b"X" + BYTES[3][1:], "magic"),
        (b"KSZP\x02" + BYTES[3][5:], "version"),
        (BYTES[3][:-1] + b"?", "signature"),
        (changed(boot_id=0), "format"),
        (changed(crossing_id=2), "crossing"),
        (changed(addressee=2), "addressee"),
        (changed(sender=0), "addressee"),
        (changed(sender=9), "sender"),
    ],
)
def test_decode_says_why_a_telegram_would_be_refused(site, capsys, data, cause):
    assert main(["apps", "decode", data.hex(), "--site", site, "--json"]) == bool(cause)
    assert json.loads(capsys.readouterr().out)["refused"] == cause
    assert main(["apps", "decode", data.hex(), "--site", site]) == bool(cause)
    assert ("Refused: " in capsys.readouterr().out) == bool(cause)


def test_decode_takes_hexadecimal_as_people_paste_it(capsys):
    data = BYTES[3]
    for words in (
        data.hex(" ").split(),
        [data.hex(":").upper()],
        [", ".join(f"0x{b:02x}" for b in data)],
    ):
        assert main(["apps", "decode", *words]) == 0
        said = capsys.readouterr().out
        assert re.search("IP +. 0 +notice", said) and "not checked" in said
    assert "1: main, channel 1" in kszp("apps", "decode", "-", input=data.hex() + "\r\n").stdout
    assert [main(["apps", "decode", text]) for text in ("4b5", "4bzz")] == [2, 2]


def test_decode_speaks_russian_to_people_and_english_to_programs(site, capsys):
    words = ["apps", "decode", (BYTES[3][:-1] + b"?").hex(), "--site", site]
    with speaking("ru"):
        assert [main(words), main([*words, "--json"]), main(["apps", "decode", "4b5"])] == [1, 1, 2]
    said, errors = capsys.readouterr()
    *for_people, for_programs = said.splitlines()
    assert all(re.search("[а-я]", line) for line in for_people)
    assert "  IP  = 0  есть извещение" in for_people and "нечётное" in errors
    assert json.loads(for_programs)["why"].startswith("its signature (HMAC) is wrong")


def test_every_refusal_has_words_in_both_languages():
    texts = [apps_refusal_text(cause) for cause in get_args(Refusal)]
    assert all(re.search("[а-я]", text.to("ru")) for text in texts)
    assert len({text.en for text in texts}) == len(texts)


def test_peer_obeys_typed_commands_and_shows_the_answers(site):
    apps = load_site(site).apps
    link, command = (
        AppsLink(apps, Key(EXAMPLE_SECRET)),
        [*KSZP, "apps", "peer", site, "--json", "--duration", "600"],
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as own:
        own.bind(apps.listen)
        own.settimeout(30)
        with subprocess.Popen(command, text=True, **pipes) as peer:

            def until(typed, wanted):
                peer.stdin.write(typed)
                peer.stdin.flush()
                while True:
                    data, now = own.recv(99), time.monotonic()
                    link.receive(now, data)
                    for addressee, answer in link.due(now, AT_REST._replace(T=False)):
                        own.sendto(answer, dict(apps.peers)[addressee])
                    if [row.flags for row in link.report(now)] == wanted:
                        return parse(data)

            first = until("", [0xFF, 0xFF, 0xFE, 0xFE])
            assert "in use" in kszp("apps", "peer", site).stderr
            until("ip = 0\n2 PV=0 IX=1\nstandby AO=0\n", [0xFB, 0xFB, 0x7A, 0x7A])
            assert until("changeover restart\n", [0xFA, 0xFA, 0x7B, 0x7B]).boot_id != first.boot_id
            shown, errors = peer.communicate("quit")
    assert peer.returncode == 0 and 'unknown command "ix=1"' in errors
    rows = [json.loads(line)["channels"][0] for line in shown.splitlines()]
    assert {"T": 0, "B": 1, "KI": 1, "PT": 1, "SSP": 1, "KzP": 1} in [row["hears"] for row in rows]


@pytest.mark.skipif(not shutil.which("tshark") and "CI" not in os.environ, reason="needs tshark")
def test_the_dissector(tmp_path):
    capture = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)  # raw IP packets
    for data in [*BYTES[1:], BYTES[3][:40], b"KSZP\x02" + BYTES[3][5:], b"other"]:
        ip = struct.pack(">BxHxxxxBBxx", 0x45, 28 + len(data), 64, 17) + bytes([127, 0, 0, 1]) * 2
        packet = ip + struct.pack(">HHHxx", 40001, 40002, 8 + len(data)) + data
        capture += struct.pack("<IIII", 0, 0, len(packet), len(packet)) + packet
    (tmp_path / "link.pcap").write_bytes(capture)
    names = "sender addressee crossing boot sequence echoed_boot echoed_sequence"
    names += " flags.ip flags.t signature"
    fields = [part for name in names.split() for part in ("-e", f"kszp.{name}")]
    script = f"lua_script:{ROOT / 'packaging' / 'kszp.lua'}"
    command = ["tshark", "-n", "-r", tmp_path / "link.pcap", "-X", script, "-T", "fields", *fields]
    said = subprocess.run(
        [*command, "-e", "_ws.col.Info"], capture_output=True, text=True, check=True
    )
    rows = [
        line.split("\t")
        for line in said.stdout.replace("True", "1").replace("False", "0").splitlines()
    ]
    for row, sent, data, bits in zip(
        rows, VECTORS[1:], BYTES[1:], (["1", ""], ["", "1"], ["0", ""]), strict=False
    ):
        numbers = sent.sender, sent.addressee, *sent[1:6]
        assert ([int(each, 0) for each in row[:7]], row[7:9]) == (list(numbers), bits)
        assert row[9].replace(":", "") == data[36:].hex()
    assert (
        rows[0][-1] == "main 1 -> controller #4294967295 ST=1 PV=1 IP=1 PP=1 VT=1 WRK=1 KM=1 AO=1"
    )
    assert [row[-1] for row in rows[3:5]] == ["Malformed: length 40", "Malformed: version 2"]
    assert rows[5][:10] == [""] * 10 and "Lua" not in said.stderr
