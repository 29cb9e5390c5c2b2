import pytest

from bench.fuzz import sealed as with_crc
from kszp.field.modbus import frames

READ = frames.read(17, 4, 0, 2)


def sealed(text):
    return with_crc(bytes.fromhex(text))


def test_requests_as_they_are_on_the_wire():
    assert frames.read(17, 4, 0, 11).frame == sealed("11 04 0000 000B")
    assert frames.read(144, 2, 0, 20).frame == sealed("90 02 0000 0014")
    assert frames.write_coils(80, 0, (True, False, True, True)).frame == sealed(
        "50 0F 0000 0004 01 0D"
    )
    assert frames.write_registers(80, 0, (1000,)).frame == sealed("50 10 0000 0001 02 03E8")
    assert frames.write_one_register(0, 0, 513).frame == sealed("00 06 0000 0201")


GOOD = sealed("11 04 04 0007 1101")


@pytest.mark.parametrize("before", [b"", b"\x00", b"\xff", sealed("12 04 04 0007 1201"), GOOD[:5]])
def test_a_reply_is_found_behind_stray_bytes(before):
    assert READ.find_reply(before + GOOD)[0].registers == [7, 0x1101]


@pytest.mark.parametrize(
    "heard",
    [
        GOOD[:-1],
        GOOD[:-1] + bytes([GOOD[-1] ^ 1]),
        sealed("12 04 04 0007 1101"),
        sealed("11 04 02 0007"),
        sealed("11 04 06 0007 1101 0000"),
        sealed("11 03 04 0007 1101"),
        READ.frame,
    ],
)
def test_nothing_else_is_taken_for_the_reply(heard):
    assert READ.find_reply(heard)[0] is None


def test_a_write_needs_its_own_acknowledgement():
    request = frames.write_coils(80, 0, (True,) * 4)
    assert request.find_reply(sealed("50 0F 0000 0004"))[0]
    assert request.find_reply(sealed("50 0F 0001 0004"))[0] is None
    assert request.find_reply(request.frame)[0] is None
    assert request.find_reply(sealed("50 8F 02"))[0].isError()
