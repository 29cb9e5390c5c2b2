"""Finding what is on each line, by reads alone."""

import asyncio
from collections import Counter, deque
from contextlib import AsyncExitStack
from dataclasses import dataclass, field

from pymodbus.pdu import ModbusPDU

from kszp.field.health import BadReplies
from kszp.field.modbus import frames
from kszp.field.modbus.frames import Answer, Exchange, Request
from kszp.field.modbus.gap import Gap
from kszp.field.modbus.line import Line
from kszp.field.modbus.module_link import ModuleLink
from kszp.field.modbus.module_settings import holds, parts_of, read_setting
from kszp.field.modbus.sensor_registers import sensor_maps
from kszp.field.modbus.sweeps import Sweeps
from kszp.field.port import Port, PortError
from kszp.site.hardware import Module, Setting
from kszp.site.model import LINE_KEYS, Site
from kszp.site.profiles import LAST_DEVICE

# Long enough for the watchdogs to have run out, since on some modules a read would feed them.
LISTEN_FIRST_S = 1.2
TRIES, HEARD_OUT, GIVE_UP_AFTER = 20, 3, 4
ROUNDS_FOR_A_GAP, CLEAN_ROUNDS = 30, 3


@dataclass
class DeviceSurvey:
    """What one expected device made of its requests."""

    wire_s: float  # how long a reply would take if only the wire held it up
    asked: int = 0
    times_s: list[float] = field(default_factory=list)
    failures: Counter[str] = field(default_factory=Counter)
    exceptions: Counter[int] = field(default_factory=Counter)  # the refusals, by their code
    replies: list[ModbusPDU] = field(default_factory=list)
    watchdog_set: bool | None = None  # None: it has none, or it could not be read
    to_set: list[Setting] = field(default_factory=list)  # `run` will
    lacking: list[Setting] = field(default_factory=list)  # optional ones that its firmware lacks
    refused: Setting | None = None
    held: list[str] = field(default_factory=list)  # relays that read energised
    equal_halves: list[str] = field(default_factory=list)

    @property
    def is_silent(self) -> bool:
        return self.failures["lost"] == self.asked

    @property
    def may_need_a_pause(self) -> bool:
        return bool(self.replies) and bool(self.failures.keys() - {"doubled"})

    def count_refusal(self, answer: Answer) -> None:
        if answer.exception:
            self.exceptions[answer.exception] += 1


@dataclass
class LineSurvey:
    key: str
    port: str
    error: PortError | None = None  # why it could not be opened
    busy: bool = False  # bytes came unasked, so nothing was sent
    echo: bool = False
    gap_s: float | None = None  # the pause that its devices need, if the site gives a shorter one
    expected: dict[int, DeviceSurvey] = field(default_factory=dict)  # by Modbus id
    others: list[int] = field(default_factory=list)


async def survey(site: Site, ports: dict[str, str], *, sweep: bool) -> list[LineSurvey]:
    """With `sweep`, the one thing that is written is the broadcast on line 3."""
    found = [LineSurvey(key, ports[key]) for key in LINE_KEYS if key in ports]
    async with AsyncExitStack() as stack:
        lines = {}
        for each in found:
            port = Port(each.port, site.lines.of(each.key))
            stack.push_async_callback(port.close)
            try:
                await port.open()
                lines[each.key] = Line(port, Gap(port.settings.silence_s, tries_shorter=False))
            except PortError as error:
                each.error = error
        await asyncio.gather(*(_listen(lines[s.key], s) for s in found if not s.error))
        usable = [each for each in found if not (each.error or each.busy)]
        sweep_line = next((each for each in usable if each.key == "sweep"), None)
        if sweep_line:
            usable.remove(sweep_line)
            await lines["sweep"].talk(_search(site, lines["sweep"], sweep_line))
            if sweep and not sweep_line.others:
                stack.callback(asyncio.create_task(_sweep(site, lines["sweep"])).cancel)
        await asyncio.gather(*(lines[s.key].talk(_examine(site, lines[s.key], s)) for s in usable))
    return found


async def _listen(line: Line, found: LineSurvey) -> None:
    found.busy = len(await line.overhear(LISTEN_FIRST_S)) >= frames.SHORTEST_REPLY


async def _sweep(site: Site, line: Line) -> None:
    sweeps = Sweeps(site, asyncio.get_running_loop().time)
    while True:
        line.broadcast(sweeps.start())
        await asyncio.sleep(sweeps.period_s)


def _examine(site: Site, line: Line, found: LineSurvey) -> Exchange[None]:
    links = [
        ModuleLink(each, float, BadReplies()) for each in site.modules if found.key == "modules"
    ]
    requests = [link.reads[0] for link in links] or [each.request for each in sensor_maps(site)]
    for request in requests:
        found.expected[request.pdu.dev_id] = yield from _measure(line, request, found)
    if any(tally.may_need_a_pause for tally in found.expected.values()):
        yield from _find_the_gap([r for r in requests if found.expected[r.pdu.dev_id].replies])
    if line.gap.seconds > line.port.settings.silence_s:
        found.gap_s = line.gap.seconds
        for request in requests:
            found.expected[request.pdu.dev_id] = yield from _measure(line, request, found)
    for link in links:
        if (tally := found.expected[link.module.device]).replies:
            yield from _look_inside(link, tally)
            yield from _read_settings(link.module, tally)
    yield from _search(site, line, found)


def _measure(line: Line, request: Request, found: LineSurvey) -> Exchange[DeviceSurvey]:
    tally = DeviceSurvey(request.wire_s(line.port.settings) - line.port.settings.silence_s)
    while tally.asked < TRIES and not (tally.asked == GIVE_UP_AFTER and not tally.replies):
        if tally.asked < HEARD_OUT or tally.failures:
            line.hear_out(request.pdu.dev_id)
        answer = yield request
        tally.asked += 1
        found.echo |= line.echoed
        if answer.reply:
            tally.times_s.append(line.took_s)
            tally.replies.append(answer.reply)
        else:
            tally.failures[str(answer.failure)] += 1
            tally.count_refusal(answer)
    return tally


def _find_the_gap(requests: list[Request]) -> Exchange[None]:
    """Ask as closely as the controller does, after the device's own reply and after another's."""
    clean = 0
    for _ in range(ROUNDS_FOR_A_GAP):
        clean += 1
        for request in requests:
            for _ in range(2):
                clean *= (yield request).failure is None
        if clean == CLEAN_ROUNDS:
            return


def _look_inside(link: ModuleLink, tally: DeviceSurvey) -> Exchange[None]:
    module = link.module
    if not (yield from link.read()):
        tally.count_refusal(link.last_bad)
        return
    tally.held = [name for name, channel in module.relays if link.readback(channel)]
    tally.equal_halves = [
        name for name, front, back in module.contacts if link.input(front) == link.input(back)
    ]


def _read_settings(module: Module, tally: DeviceSurvey) -> Exchange[None]:
    watchdog = module.profile.watchdog if module.relays else None
    due = deque(dict.fromkeys(module.stored_settings + (watchdog.settings if watchdog else ())))
    while due:
        setting = due.popleft()
        request = read_setting(module.device, setting)
        answer: Answer = yield request
        if request.is_absent(answer):
            due.extendleft(reversed(parts := parts_of(setting)))
            tally.lacking += [] if parts else [setting]
        elif not answer.reply:
            tally.count_refusal(answer)
            tally.refused = setting if answer.does_not_fit else None
            return
        elif not holds(setting, answer.reply):
            tally.to_set.append(setting)
    tally.watchdog_set = not tally.to_set if watchdog else None


def _search(site: Site, line: Line, found: LineSurvey) -> Exchange[None]:
    """Whatever a device is, it must answer or refuse. On line 3 only the site's own are tried."""
    devices = list(range(1, LAST_DEVICE + 1))
    if found.key == "sweep":
        devices = [s.device for s in sensor_maps(site)[:3]] + [m.device for m in site.modules]
    function, address = site.sensor_profile.function, site.sensor_profile.sweep
    if found.key == "modules":
        function, address = frames.INPUTS, 0
    for device in devices:
        if device not in found.expected:
            answer = yield frames.read(device, function, address, 1)
            found.echo |= line.echoed
            if answer.is_heard:
                found.others.append(device)
