"""`kszp scanner decode` and `kszp scanner read`."""

import json
from dataclasses import replace

import pytest

from bench import telegrams
from kszp.cli.main import main
from kszp.field.scanners.listen import listen
from kszp.site.scanner_protocols import PROTOCOLS
from kszp.upkeep import one_scanner
from tests.field.scanners.rig import Rig, fault
from tests.helpers import kszp
from tests.wired import jumping

PAGE = {"DMIN": 20, "DMAX": 5600, "ARES": 1024, "AMIN": 0, "AMAX": 768, "AFRT": 384}


@pytest.fixture
def decode(tmp_path, capsys):
    def run(data, protocol, *options):
        (path := tmp_path / "bytes.bin").write_bytes(data)
        status = main(["scanner", "decode", str(path), "--protocol", protocol, *options])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def read(monkeypatch, capsys):
    """In virtual time, with the rig's own address in place of the one typed."""

    def run(rig, *options):
        async def listen_to_rig(scanner, *more):
            async with rig:
                placed = replace(scanner, address=rig.scanner.address)
                return await listen(placed, *more)

        monkeypatch.setattr(one_scanner, "listen", listen_to_rig)
        monkeypatch.setattr(one_scanner.loop, "run", jumping)
        status = main(["scanner", "read", "127.0.0.1:1", *map(str, options)])
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_decode_gives_each_whole_scan_and_names_what_it_left(decode, protocol):
    good = telegrams.scan(protocol, [2, 700, 800], 5)
    status, out, err = decode(good[9:] + good * 2 + good[:-7], protocol, "--json")
    rows = [json.loads(line) for line in out.splitlines()]
    assert (status, len(rows)) == (0, 2)
    assert rows[0] | {"said": 0} == {
        "start_deg": -135, "step_deg": 0.25, "mm": [None, 700, 800], "counter": 5, "status": "ok",
        "said": 0,
    }  # fmt: skip
    assert "a telegram cut short (1)" in err
    assert ("UST-10LX" in err) == (protocol == "hokuyo-scip")


def test_decode_uses_parameters_that_come_late_and_assumes_none_for_spoilt_ones(decode):
    scan, page = telegrams.scan("hokuyo-scip", [700, 6000], 5), telegrams.scip_page("PP", **PAGE)
    _, out, err = decode(scan + page, "hokuyo-scip", "--json")
    assert (json.loads(out)["step_deg"], json.loads(out)["mm"], err) == (
        360 / 1024,
        [700, None],
        "",
    )
    status, out, err = decode(page.replace(b"1024", b"1025") + scan, "hokuyo-scip", "--json")
    assert (status, out) == (2, "")
    assert "a wrong checksum" in err


@pytest.mark.parametrize(
    ("protocol", "wrong"), [(a, b) for a in PROTOCOLS for b in PROTOCOLS if a != b]
)
def test_decode_names_the_right_protocol(decode, protocol, wrong):
    status, out, err = decode(telegrams.scan(protocol, [700], 5), wrong)
    assert (status, out) == (2, "")
    assert f"give --protocol {protocol}" in err


def test_decode_refuses_what_is_no_capture(decode, tmp_path, capsys):
    assert decode(b"", "sick-cola-a")[0] == 2
    for path in (tmp_path, tmp_path / "missing"):
        assert main(["scanner", "decode", str(path), "--protocol", "sick-cola-b"]) == 2
        assert str(path) in capsys.readouterr().err


def test_decode_takes_scip_that_was_saved_with_windows_line_ends(decode):
    scan = telegrams.scan("hokuyo-scip", [700] * 30, 5).replace(b"\n", b"\r\n")
    assert json.loads(decode(scan, "hokuyo-scip", "--json")[1])["mm"] == [700] * 30


def test_decode_reads_standard_input():
    text = telegrams.scan("sick-cola-a", [700], 5).decode()
    done = kszp("scanner", "decode", "-", "--protocol", "sick-cola-a", "--json", input=text)
    assert json.loads(done.stdout)["mm"] == [700]


def test_the_picture_has_ahead_up_and_anticlockwise_left_and_device_text_stays_text(decode):
    name = telegrams.cola("sRA LocationName", [("H", 5), b"\x1b[2Jx"], binary=True)
    raw = [0] * 541
    raw[270], raw[450] = 2000, 1000  # straight ahead, and 90 degrees anticlockwise
    _, out, _ = decode(name + telegrams.cola_scan(raw, binary=True, step=5000), "sick-cola-b")
    rows = [line[1:-1] for line in out.splitlines() if line.startswith("|")]
    assert "\x1b" not in out
    assert "A row is 0.1 m" in out
    assert (len(rows), rows[0].index("#")) == (21, rows[-1].index("^"))
    assert rows[-1].index("^") - rows[-1].index("#") == 20


@pytest.mark.parametrize("raw", [[0], [1, 1], [16], [65535] * 1081])
def test_any_scan_can_be_described(decode, raw):
    scan = telegrams.cola_scan(raw, binary=True, scale=10.0)
    status, out, _ = decode(scan, "sick-cola-b", "--lang", "ru")
    assert status == 0
    assert f"лучей {len(raw)}" in out


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_read_shows_a_scanner_and_its_recording_decodes(read, decode, tmp_path, protocol):
    (path := tmp_path / "first.bin").write_text("earlier")
    status, out, err = read(Rig(protocol), "--protocol", protocol, "--record", path)
    assert status == 0
    assert all(each in out for each in ("LMS111 simulated", "25 scans a second", "135 rays", "^"))
    assert (tmp_path / "first.bin.1").read_text() == "earlier"
    _, out, err = decode(path.read_bytes(), protocol, "--json")
    assert (len(out.splitlines()), err) == (pytest.approx(51, abs=2), "")


def test_read_fails_with_a_remedy(read):
    status, out, err = read(Rig("sick-cola-a"), "--protocol", "sick-cola-b", "--json")
    assert (status, json.loads(out)["speaks"]) == (1, "sick-cola-a")
    assert 'Give "sick-cola-a"' in err
    rig = Rig("hokuyo-scip", fault("error", 0))
    status, out, err = read(rig, "--protocol", "hokuyo-scip", "--lang", "ru")
    assert status == 1
    assert "Motor fault" in out
    assert "сообщает об ошибке" in err


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.0.1:0", "", "/dev/null", "name:2112"])
def test_read_refuses_a_bad_address(address, capsys):
    assert main(["scanner", "read", address, "--protocol", "sick-cola-a"]) == 2
    assert "2111 and 2112" in capsys.readouterr().err


def test_read_names_a_missing_port_and_a_file_that_it_can_not_write(tmp_path, capsys):
    words = ["scanner", "read", str(tmp_path / "tty"), "--protocol", "hokuyo-scip"]
    assert main(words) == 1
    assert "No such file" in capsys.readouterr().err
    assert main([*words, "--record", str(tmp_path)]) == 2
    assert "can't record here" in capsys.readouterr().err
