"""The simulated APPS alone, on a site's real addresses, with flags that are typed."""

import asyncio
import contextlib
import json
import math
import os
import signal
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from kszp.field import loop
from kszp.field.apps.key import read_secret
from kszp.field.apps.udp import bound_socket
from kszp.files.errors import InputError, latin, shown, suggested
from kszp.messages.text import Text, tr, verbatim
from kszp.service.standard_streams import NonBlockingStreams, StandardStreams
from kszp.site.model import Apps
from kszp_sim.devices.apps.computers import FLAGS, OPEN_CROSSING, RELAYS, Channel, Computers
from kszp_sim.devices.apps.network import Network
from kszp_sim.devices.apps.sockets import AppsSockets

_HELP = tr(
    "Commands. Each is for all channels, unless it begins with 1, 2, 3, 4, main or standby:\n"
    "  IP=0 PV=0    set flags: ST PV IP PP VT WRK KM AO. All but the standby's ST start at 1\n"
    "  off, on      stop and resume sending\n"
    "  restart      take a new boot id\n"
    "  changeover   exchange the computers' ST\n"
    "  show, help, quit\n"
)
_NO_CHANNEL = tr("the site has no channel {}")
_UNKNOWN = tr("unknown command {}{}")
_HOW_TO_SET = tr("; a flag is set as IP=0 or IP=1")
_CHANNEL = tr("  {} sends {:40} hears {}\n")
_GROUPS = {"main": (1, 2), "standby": (3, 4), **{str(n): (n,) for n in range(1, 5)}}
_VERBS = ("off", "on", "restart", "changeover", "show", "help", "quit")
_LOOK_EVERY_S = 0.02


def play_apps(apps: Apps, duration_s: float | None, *, as_json: bool) -> None:
    """Takes commands from standard input, and prints each change, until it is stopped."""
    computers = Computers(apps, read_secret(Path(apps.key_file)))
    with contextlib.closing(NonBlockingStreams()) as streams:
        loop.run(_AppsPeer(computers, streams, as_json).run(apps, duration_s or math.inf))


class _AppsPeer:
    def __init__(self, computers: Computers, streams: StandardStreams, as_json: bool) -> None:
        self._computers, self._streams, self._as_json = computers, streams, as_json
        self._flags = {
            sender: computers.usual_flags(sender, OPEN_CROSSING) for sender in computers.channels
        }
        self._off: set[int] = set()
        self._typed, self._quit = b"", False
        self._shown: object = None

    async def run(self, apps: Apps, duration_s: float) -> None:
        running = asyncio.get_running_loop()
        began = running.time()
        for number in (signal.SIGINT, signal.SIGTERM):
            running.add_signal_handler(number, self._obey, "quit")
        # In a shell's background, reading the keyboard would otherwise suspend the process.
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
        network = Network(self._computers, lambda _t, sender: self._sent_by(sender))
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(apps.listen[0], apps.listen[0])
        with contextlib.ExitStack() as stack:
            bound = {
                at: stack.enter_context(bound_socket(at)) for at in set(dict(apps.peers).values())
            }
            by_sender = {sender: bound[address] for sender, address in apps.peers}
            sockets = AppsSockets(
                network, by_sender, (host, apps.listen[1]), lambda: running.time() - began
            )
            stack.callback(sockets.close)
            sockets.start()
            self._streams.err(str(_HELP))
            if sys.stdin:
                running.add_reader(sys.stdin, self._read)
            while not self._quit and running.time() - began < duration_s:
                self._show(running.time() - began)
                await asyncio.sleep(_LOOK_EVERY_S)

    def _sent_by(self, sender: int) -> int | None:
        return None if sender in self._off else self._flags[sender]

    def _read(self) -> None:
        data = b""
        with contextlib.suppress(OSError):
            data = os.read(sys.stdin.fileno(), 4096)
        if not data:
            asyncio.get_running_loop().remove_reader(sys.stdin)
        *lines, self._typed = (self._typed[-4096:] + (data or b"\n")).split(b"\n")
        for line in lines:
            try:
                self._obey(line.decode("utf-8-sig", "replace"))
            except InputError as error:
                self._streams.remark(error.text)

    def _obey(self, line: str) -> None:
        """Nothing of a line is carried out unless all of it can be."""
        words = "=".join(part.strip() for part in latin(line).split("=")).lower().split()
        senders: list[int] = []
        while words and words[0] in _GROUPS:
            senders += _GROUPS[words.pop(0)]
        if absent := [sender for sender in senders if sender not in self._flags]:
            raise InputError(_NO_CHANNEL.format(absent[0]))
        for word in words:
            _require_known(word)
        for word in words:
            for sender in set(senders) or self._flags:
                self._change(word, self._computers.channels[sender])
        if "help" in words:
            self._streams.err(str(_HELP))
        if "show" in words:
            self._shown = None
        self._quit |= "quit" in words

    def _change(self, word: str, channel: Channel) -> None:
        sender, (name, _, value) = channel.sender, word.partition("=")
        if value:
            bit = FLAGS[name.upper()]
            self._flags[sender] = self._flags[sender] & ~bit | bit * int(value)
        elif word == "changeover":
            self._flags[sender] ^= FLAGS["ST"]
        elif word == "restart":
            channel.restart()
        elif word in ("off", "on"):
            self._off = self._off | {sender} if word == "off" else self._off - {sender}

    def _show(self, t: float) -> None:
        """Prints what each channel sends and hears, if that has changed."""
        rows = [
            (sender, _named(self._sent_by(sender), tuple(FLAGS)), _named(channel.heard(t), RELAYS))
            for sender, channel in self._computers.channels.items()
        ]
        if rows == self._shown:
            return
        self._shown = rows
        if self._as_json:
            channels = [dict(zip(("sender", "sends", "hears"), row, strict=True)) for row in rows]
            self._streams.out(json.dumps({"t": round(t, 3), "channels": channels}) + "\n")
        else:
            lines = (_CHANNEL.format(n, _listed(sent), _listed(heard)) for n, sent, heard in rows)
            time = tr("{:.2f} s").format(t)
            self._streams.out(f"{time}\n" + "".join(map(str, lines)))


def _require_known(word: str) -> None:
    name, equals, value = word.partition("=")
    is_flag = name.upper() in FLAGS
    if word not in _VERBS and not (is_flag and value in ("0", "1")):
        hint = _HOW_TO_SET if is_flag else suggested(name, FLAGS if equals else _VERBS)
        raise InputError(_UNKNOWN.format(shown(word), hint))


def _named(flags: int | None, names: Sequence[str]) -> dict[str, int] | None:
    return None if flags is None else {name: flags >> bit & 1 for bit, name in enumerate(names)}


def _listed(flags: Mapping[str, int] | None) -> Text:
    if flags is None:
        return tr("nothing", context="telegram")
    return verbatim(" ".join(f"{name}={value}" for name, value in flags.items()))
