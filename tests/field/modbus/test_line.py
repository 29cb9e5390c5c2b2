"""One line on a real pseudo-terminal or socket, with a scripted far end."""

import asyncio
import os
import re
import tty

import pytest
import serial
import serial.rfc2217

from kszp.field.modbus import frames
from kszp.field.modbus.line import Line
from kszp.field.port import Port, PortError
from kszp.site.model import Lines
from tests.field.modbus.test_frames import GOOD, READ
from tests.wired import jumping


async def ask(line, times=1, request=READ):
    def dialogue():
        outcomes = []
        for _ in range(times):
            answer = yield request
            outcomes.append(answer.failure or answer.reply.registers[0])
        return outcomes

    return await line.talk(dialogue())


async def opened(name, **settings):
    port = Port(name, Lines(**settings))
    await port.open()
    return Line(port)


def on_a_wire(answers, request=READ, **settings):
    """Answers each request with the next list of pieces, 16 ms apart."""

    async def main():
        device, port = os.openpty()
        tty.setraw(port)
        loop, left = asyncio.get_running_loop(), list(answers)

        def hear():
            os.read(device, 256)
            heard_at.append(loop.time())
            for n, piece in enumerate(left.pop(0)):
                loop.call_later(0.016 * n, os.write, device, piece)

        loop.add_reader(device, hear)
        line = await opened(os.ttyname(port), **settings)
        outcomes = await ask(line, len(answers), request)
        await line.port.close()
        loop.remove_reader(device)
        os.close(device)
        os.close(port)
        return outcomes

    heard_at = []
    return jumping(main()), heard_at


def test_replies_whole_in_pieces_garbled_and_lost():
    in_pieces = [b"\xff" + GOOD[:1], GOOD[1:4], GOOD[4:6], GOOD[6:]]
    answers = [[GOOD], in_pieces, [GOOD[:-1] + b"?"], [], [GOOD * 2], [GOOD]]
    assert on_a_wire(answers)[0] == [7, 7, "garbled", "lost", "doubled", 7]


@pytest.mark.parametrize("echo", [False, True])
def test_an_adapter_that_hears_itself(echo):
    assert on_a_wire([[READ.frame, GOOD], [READ.frame]], echo=echo)[0] == [7, "lost"]


def test_an_echo_is_not_the_reply_to_function_6():
    request = frames.write_one_register(1, 488, 10)
    answers = [[request.frame], [request.frame, request.frame]]
    assert on_a_wire(answers, request, echo=True)[0] == ["lost", 10]


def test_the_gap_between_frames_is_kept():
    _, heard_at = on_a_wire([[GOOD]] * 2, baud=1200)
    assert heard_at[1] - heard_at[0] >= 3.5 * 11 / 1200


def test_a_device_that_babbles_beginnings_holds_no_request_for_long():
    outcomes, heard_at = on_a_wire([[GOOD[:3]] * 60, []])
    assert outcomes == ["garbled"] * 2
    assert heard_at[1] - heard_at[0] < 0.2


async def test_a_port_is_opened_by_one_controller_only():
    device, port = os.openpty()
    line = await opened(os.ttyname(port))
    with pytest.raises(PortError, match="in use by another program"):
        await opened(os.ttyname(port))
    await line.port.close()
    os.close(device)
    os.close(port)


async def test_a_port_that_takes_no_more_is_dropped_and_never_blocks():
    device, port = os.openpty()
    line = await opened(os.ttyname(port))
    for _ in range(20_000):
        line.broadcast(READ)
    assert not line.port.is_open
    await line.port.close()
    os.close(device)
    os.close(port)


async def until_answered(line):
    async with asyncio.timeout(20):
        while await ask(line) != [7]:  # noqa: ASYNC110
            await asyncio.sleep(0.05)


async def test_a_socket_url_is_exclusive_and_returns_after_a_loss():
    async def converter(reader, writer):
        await reader.read(8)
        writer.write(GOOD)
        await reader.read(8)
        writer.close()

    async with await asyncio.start_server(converter, "127.0.0.1", 0) as server:
        url = f"socket://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        line = await opened(url)
        with pytest.raises(PortError, match="in use by another program"):
            await opened(url)
        while line.port.is_open:
            await ask(line)
        keeper = asyncio.create_task(line.port.keep_open())
        await until_answered(line)
        keeper.cancel()
        await line.port.close()


async def test_an_rfc_2217_converter():
    far_port = serial.serial_for_url("loop://")

    async def converter(reader, writer):
        manager = serial.rfc2217.PortManager(far_port, writer)
        while data := await reader.read(256):
            if b"".join(manager.filter(data)).endswith(READ.frame):
                writer.write(b"".join(manager.escape(bytes(200) + GOOD)))
        writer.close()

    async with await asyncio.start_server(converter, "127.0.0.1", 0) as server:
        line = await opened(f"rfc2217://127.0.0.1:{server.sockets[0].getsockname()[1]}", baud=57600)
        await until_answered(line)
        await line.port.close()
    assert far_port.baudrate == 57600


async def test_a_missing_port_is_explained_in_both_languages(tmp_path):
    with pytest.raises(PortError) as raised:
        await Port(str(tmp_path / "none"), Lines()).open()
    assert raised.value.text.en == f"can't open {tmp_path}/none: No such file or directory"
    assert not re.search("[A-Za-z]", raised.value.text.to("ru").replace(f"{tmp_path}/none", ""))
