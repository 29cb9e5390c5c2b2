"""Ports that stay open and go deaf, and the direction of an on-board port."""

import array
import asyncio
import fcntl
import math
import os
import termios

import pytest

from kszp.field.port import Port, PortError
from kszp.site.model import LINE_KEYS, Lines
from kszp_sim.script.model import DeviceFault
from tests.field.modbus.test_frames import GOOD
from tests.field.modbus.test_line import ask, opened, until_answered
from tests.field.modbus.test_wire_faults import LINE_CODES
from tests.wired import jumping, wired


@pytest.mark.parametrize(("line", "code"), LINE_CODES.items())
def test_a_stalled_adapter_is_opened_again(line, code):
    run = wired(8, DeviceFault(1.2, math.inf, "stalled_port", line=line))
    assert run.codes == {code} and run.shown(code)[1] > 4 and run.rests_from(7.8)
    assert [each.split(":")[0] for each in run.warnings] == [f"lines.{LINE_KEYS[line - 1]}"]


def test_settings_that_another_program_changes_are_put_back_though_most_replies_still_come():
    def meddle(run, state):
        port = os.open(run.wires.each[0].port, os.O_RDWR | os.O_NOCTTY)
        settings = termios.tcgetattr(port)
        swallows.append(settings[0] & termios.IGNCR)
        if 1.2 < state.t < 1.25:
            settings[0] |= termios.IGNCR  # which swallows the byte 13
            termios.tcsetattr(port, termios.TCSANOW, settings)
        os.close(port)

    swallows = []
    run = wired(2, each_scan=meddle)
    assert swallows[-1] == 0 < max(swallows) and run.rests_from(1.5)
    assert ["another program" in each for each in run.warnings] == [True]


def test_a_converter_whose_connection_has_gone_stale():
    async def main():
        async def converter(reader, writer):
            connections.append(writer)
            while await reader.read(8):
                if len(connections) > 1:
                    writer.write(GOOD)
            writer.close()

        async with await asyncio.start_server(converter, "127.0.0.1", 0) as server:
            line = await opened(f"socket://127.0.0.1:{server.sockets[0].getsockname()[1]}")
            keeper = asyncio.create_task(line.port.keep_open())
            await until_answered(line)
            while asyncio.get_running_loop().time() < 9:
                await ask(line)
                await asyncio.sleep(0.2)
            keeper.cancel()
            await line.port.close()
            await asyncio.sleep(0.1)

    connections = []
    jumping(main())
    assert len(connections) == 2


@pytest.fixture
def terminal():
    device, port = os.openpty()
    yield os.ttyname(port)
    os.close(device)
    os.close(port)


def with_a_driver(monkeypatch, flags_it_has):
    """A pseudo-terminal has no RS-485 mode. Like Linux, this drops the flags that it lacks."""
    kept, real = array.array("i", [0] * 8), fcntl.ioctl

    def ioctl(descriptor, request, *arguments):
        if request == 0x542F:
            kept[0] = arguments[0][0] & flags_it_has
        elif request == 0x542E:
            arguments[0][:] = kept
        else:
            return real(descriptor, request, *arguments)
        return 0

    monkeypatch.setattr(fcntl, "ioctl", ioctl)
    return kept


@pytest.mark.parametrize(
    ("direction", "flags"), [("auto", 0), ("rts", 0b011), ("rts-inverted", 0b101)]
)
async def test_the_kernel_is_told_to_turn_the_driver_round(terminal, monkeypatch, direction, flags):
    kept, port = with_a_driver(monkeypatch, 0xFF), Port(terminal, Lines(direction=direction))
    await port.open()
    await port.close()
    assert kept[0] == flags


@pytest.mark.parametrize("flags_it_has", [None, 0b101])
async def test_a_port_that_can_not_turn_round_is_refused(terminal, monkeypatch, flags_it_has):
    if flags_it_has:
        with_a_driver(monkeypatch, flags_it_has)
    with pytest.raises(PortError, match='no RS-485 mode for direction = "rts"'):
        await Port(terminal, Lines(direction="rts")).open()
    await (await opened(terminal)).port.close()
