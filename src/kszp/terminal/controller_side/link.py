"""Sends scans and events to the web process, and takes its commands, without ever waiting."""

from collections import deque
from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple

from kszp.archive.entries import Entry, Scanned
from kszp.archive.feed import Feed
from kszp.archive.traces.values import parse_command
from kszp.controller import Controller
from kszp.core.phrase import Phrase
from kszp.core.scan import Command, Scan
from kszp.core.state import State
from kszp.display.events import event_text
from kszp.display.phrases import text_of
from kszp.field.cabinet import Cabinet
from kszp.files.addresses import Address
from kszp.files.errors import InputError
from kszp.files.table import Table
from kszp.messages.language import locale_language
from kszp.messages.text import Text, joined, tr
from kszp.site.model import Background
from kszp.terminal.controller_side.background_swap import BackgroundSwap
from kszp.terminal.controller_side.outbox import Outbox
from kszp.terminal.controller_side.process import TerminalProcess
from kszp.terminal.protocol import (
    SEAL_BROKEN,
    Listen,
    Live,
    Order,
    Outcome,
    RunInfo,
    Taught,
    framed,
    shared_clock,
)

# They are kept until the archive has them. So many scans last about two minutes.
MOST_ENTRIES, MOST_SCANS = 10_000, 3000
LIVE_EVERY_S = 0.1  # and at once if a relay, a fault or an input changes
_MOST_ORDERS = 20
_NOT_SENT = tr("a scan could not be handed to the terminal: {}")
_DIED = tr("the terminal has died ({}); restart number {}")


class Simulator(NamedTuple):
    """What the page may see of a simulated crossing, and do to it."""

    scene: Callable[[], dict[str, Any]]
    obey: Callable[[object], None]  # raises InputError


class TerminalLink:
    """`tell` prints for the controller: "listening" with the address, or "warning" with a text."""

    def __init__(
        self,
        run: RunInfo,
        address: Address,
        controller: Controller,
        tell: Callable[[str, str], None],
        simulator: Simulator | None,
    ) -> None:
        self._run_message, self._address = framed(run), address
        self._controller, self._tell, self._process = controller, tell, TerminalProcess()
        self._entries, self._scans = Outbox(MOST_ENTRIES), Outbox(MOST_SCANS)
        self._feed = Feed(controller, run.coverage, self._keep)
        self._outcomes: deque[Outcome | Taught] = deque(maxlen=100)
        self._orders: deque[tuple[Order, Command]] = deque()
        self._taken: tuple[Order, Command] | None = None
        self._swap = BackgroundSwap(run.site, has_file=not run.is_simulated)
        self._live: Live | None = None
        self._shown: tuple[float, object] = 0.0, None
        self._url, self._deaths, self._has_failed = "", 0, False
        self._simulator = simulator

    async def keep_running(self) -> None:
        await self._process.keep_running(self._greeting, self._died)

    def next_command(self) -> Command | None:
        """Called as each scan is made, so the deadline is checked at the last moment."""
        while self._orders:
            order, command = self._orders.popleft()
            if shared_clock() <= order.until:
                self._taken = order, command
                return command
            self._outcomes.append(Outcome(order.request, "expired"))
            self._feed.note("command", _subject(command), "expired", user=order.user)
        return None

    def next_background(self) -> tuple[Background, ...]:
        """Called after `next_command`. A scan never takes both, as the journal names one user."""
        return () if self._taken else self._swap.next_background()

    def observe(self, scan: Scan, state: State, cabinet: Cabinet) -> None:
        """No verdict depends on this, so not even a mistake in it may stop the scans."""
        try:
            self._exchange(scan, state, cabinet)
        except Exception as error:
            if not self._has_failed:
                self._warn(_NOT_SENT.format(repr(error)))
            self._has_failed = True

    def close(self, *, clean: bool, within_s: float) -> None:
        self._swap.close()
        self._report_teaching()
        self._feed.note("run", "controller", "stopped" if clean else "failed")
        self._live = None
        self._process.close(self._more, within_s)

    def _exchange(self, scan: Scan, state: State, cabinet: Cabinet) -> None:
        taken, self._taken = self._taken, None
        self._feed.observe(scan, state, taken[0].user if taken else self._swap.observe(state))
        if taken:
            self._report_command(*taken, state)
        self._report_teaching()
        shown_at, shown = self._shown
        news = state.relays, state.KF, state.faults, state.inputs, state.unwatched
        if news != shown or state.t - shown_at >= LIVE_EVERY_S:
            self._shown, self._live = (state.t, news), self._snapshot(scan, state, cabinet)
        for message in self._process.receive():
            try:
                self._hear(Table(message, message, "the terminal"), state)
            except InputError as error:
                self._warn(error.text)
        if self._process.send(self._more) and self._live:
            self._process.send(self._more)

    def _report_command(self, order: Order, command: Command, state: State) -> None:
        said = [event.what for event in state.events if event.kind == "command"]
        refusal = next((what for what in said if what.startswith("refused")), "")
        outcome = Outcome(order.request, "refused", text_of(refusal))
        self._outcomes.append(outcome if refusal else Outcome(order.request, "accepted"))
        if not said:
            self._feed.note("command", _subject(command), "nothing to do", user=order.user)

    def _report_teaching(self) -> None:
        while self._swap.ended:
            (order, refusal, is_logged, why), taught = self._swap.ended.popleft(), self._swap.taught
            if refusal:
                why = why or text_of(refusal)
                verdict = "expired" if refusal == "expired" else "refused"
                self._outcomes.append(Outcome(order.request, verdict, why))
                if not is_logged:
                    self._feed.note("command", "teach", refusal, user=order.user)
                    self._warn(joined((text_of("teach"), why), ": "))
                continue
            self._outcomes += taught, Outcome(order.request, "accepted")
            self._feed.note("run", "background", Phrase("in use: {}", taught.text))
            if taught.broke_seal:
                self._feed.note("run", "seal", "broken", user=order.user)
                self._warn(SEAL_BROKEN)

    def _snapshot(self, scan: Scan, state: State, cabinet: Cabinet) -> Live:
        return Live(
            shared_clock(),
            state._replace(reasons=dict(state.reasons)),
            self._controller.insight(),
            scan.troubles,
            scan.readback,
            scan.temperature_c,
            dict(cabinet.bad_replies),
            tuple(channel.cycle_s for channel in cabinet.channels),
            self._simulator.scene() if self._simulator else None,
            tuple(map(copy, cabinet.scanners.receptions)),
            scan.readback_kf,
        )

    def _keep(self, item: Entry | Scanned) -> None:
        (self._entries if isinstance(item, Entry) else self._scans).put(framed(item))
        if isinstance(item, Entry) and item.kind == "clock":
            self._tell("warning", event_text(locale_language(), item))

    def _more(self) -> bytes:
        news = [*map(framed, self._outcomes), framed(self._live) if self._live else b""]
        self._outcomes.clear()
        self._live = None
        return b"".join([*news, *self._entries.take(), *self._scans.take()])

    def _greeting(self) -> bytes:
        self._entries.next_to_send = self._scans.next_to_send = 0
        self._outcomes.clear()
        self._orders.clear()
        listen = Listen(self._address, locale_language())
        return self._run_message + framed(listen) + framed(self._swap.taught)

    def _warn(self, text: Text) -> None:
        self._tell("warning", str(text))

    def _died(self, cause: Text) -> None:
        self._deaths += 1
        if self._deaths & (self._deaths - 1) == 0:  # the 1st, 2nd, 4th and so on
            self._warn(_DIED.format(cause, self._deaths))
        self._feed.note("run", "terminal", "lost")

    def _hear(self, message: Table, state: State) -> None:
        kinds = "stored", "warning", "listening", "command", "teach", "control"
        match message.choice("kind", kinds):
            case "stored":
                self._entries.forget_before(message.integer("entries", 0, 1 << 53))
                self._scans.forget_before(message.integer("scans", 0, 1 << 53))
            case "warning":
                self._tell("warning", message.text("text"))
            case "listening":
                self._address = self._address[0], message.integer("port", 1, 65535)
                if self._url != message.text("url"):
                    self._url = message.text("url")
                    self._tell("listening", self._url)
            case "command" if len(self._orders) < _MOST_ORDERS:
                command = parse_command(message.table("command", ("range", "heater", "proof_test")))
                self._orders.append((_order(message), command))
            case "teach":
                self._swap.begin(_order(message), message, state)
            case "control" if self._simulator:
                request = message.integer("request", 0, 1 << 53)
                try:
                    self._simulator.obey(message.raw("control"))
                    self._outcomes.append(Outcome(request, "accepted"))
                except InputError as error:
                    self._outcomes.append(Outcome(request, "refused", error.text))


def _order(message: Table) -> Order:
    request, until = message.integer("request", 0, 1 << 53), message.number("until", 0, 1e12)
    return Order(request, until, message.text("user"))


def _subject(command: Command) -> str:
    if command.proof_test:
        return "proof test"
    return "heater" if command.range is None else Phrase("setup {}", command.range)
