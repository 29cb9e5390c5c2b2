"""Records which devices answer on each serial line, and how well. It only reads from them."""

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
from kszp.site.config.profiles import LAST_DEVICE
from kszp.site.hardware import Module, Setting
from kszp.site.model import LINE_KEYS, Site

# Long enough for the watchdogs to have run out, since on some modules a read would feed them.
LISTEN_FIRST_S = 1.2
TRIES = 20  # requests to each expected device
GIVE_UP_AFTER = 4  # requests with no reply at all
HEARD_OUT = 3  # the first requests also wait for a second reply, from a device on the same address
_MOST_GAP_CYCLES, _CLEAN_CYCLES = 30, 3


@dataclass
class DeviceSurvey:
    """How one expected device answered its requests."""

    wire_s: float  # how long a reply would take if only the wire held it up
    asked: int = 0
    times_s: list[float] = field(default_factory=list)
    failures: Counter[str] = field(default_factory=Counter)
    exceptions: Counter[int] = field(default_factory=Counter)  # the refusals, by their code
    replies: list[ModbusPDU] = field(default_factory=list)
    watchdog_set: bool | None = None  # None: it has none, or it could not be read
    to_set: list[Setting] = field(default_factory=list)  # those that `kszp run` will write
    lacking: list[Setting] = field(default_factory=list)  # optional ones that its firmware lacks
    refused: Setting | None = None  # one that it would not let us read
    held: list[str] = field(default_factory=list)  # relays that read energised
    equal_halves: list[str] = field(default_factory=list)  # contacts whose two halves read alike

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
    others: list[int] = field(default_factory=list)  # ids that answer, and are not in the site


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
            await lines["sweep"].talk(_search_for_others(site, lines["sweep"], sweep_line))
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
    if any(answers.may_need_a_pause for answers in found.expected.values()):
        yield from _find_the_gap([r for r in requests if found.expected[r.pdu.dev_id].replies])
    if line.gap.seconds > line.port.settings.silence_s:
        found.gap_s = line.gap.seconds
        for request in requests:
            found.expected[request.pdu.dev_id] = yield from _measure(line, request, found)
    for link in links:
        if (answers := found.expected[link.module.device]).replies:
            yield from _read_relays_and_contacts(link, answers)
            yield from _read_settings(link.module, answers)
    yield from _search_for_others(site, line, found)


def _measure(line: Line, request: Request, found: LineSurvey) -> Exchange[DeviceSurvey]:
    answers = DeviceSurvey(request.wire_s(line.port.settings) - line.port.settings.silence_s)
    while answers.asked < TRIES and not (answers.asked == GIVE_UP_AFTER and not answers.replies):
        if answers.asked < HEARD_OUT or answers.failures:
            line.hear_out(request.pdu.dev_id)
        answer = yield request
        answers.asked += 1
        found.echo |= line.echoed
        if answer.reply:
            answers.times_s.append(line.took_s)
            answers.replies.append(answer.reply)
        else:
            answers.failures[str(answer.failure)] += 1
            answers.count_refusal(answer)
    return answers


def _find_the_gap(requests: list[Request]) -> Exchange[None]:
    """Polls as fast as the controller does, so that the line's `Gap` learns the pause it needs.

    Each device is asked twice: once after another device's reply, and once after its own.
    """
    clean = 0
    for _ in range(_MOST_GAP_CYCLES):
        clean += 1
        for request in requests:
            for _ in range(2):
                clean *= (yield request).failure is None
        if clean == _CLEAN_CYCLES:
            return


def _read_relays_and_contacts(link: ModuleLink, answers: DeviceSurvey) -> Exchange[None]:
    module = link.module
    if not (yield from link.read()):
        answers.count_refusal(link.last_bad)
        return
    answers.held = [name for name, channel in module.relays if link.readback(channel)]
    answers.equal_halves = [
        name for name, front, back in module.contacts if link.input(front) == link.input(back)
    ]


def _read_settings(module: Module, answers: DeviceSurvey) -> Exchange[None]:
    watchdog = module.profile.watchdog if module.relays else None
    due = deque(dict.fromkeys(module.stored_settings + (watchdog.settings if watchdog else ())))
    while due:
        setting = due.popleft()
        request = read_setting(module.device, setting)
        answer: Answer = yield request
        if request.is_absent(answer):
            due.extendleft(reversed(parts := parts_of(setting)))
            answers.lacking += [] if parts else [setting]
        elif not answer.reply:
            answers.count_refusal(answer)
            answers.refused = setting if answer.does_not_fit else None
            return
        elif not holds(setting, answer.reply):
            answers.to_set.append(setting)
    answers.watchdog_set = not answers.to_set if watchdog else None


def _search_for_others(site: Site, line: Line, found: LineSurvey) -> Exchange[None]:
    """Tries every other Modbus id. Any device must answer a read or refuse it, so both count.

    On line 3 nothing should answer, so a few of the site's own ids are enough to show a swap.
    """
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
