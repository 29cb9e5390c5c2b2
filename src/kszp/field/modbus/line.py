"""One RS-485 line, which carries one request at a time with silence between the frames."""

import asyncio
from collections.abc import Callable

from kszp.field.modbus.frames import SHORTEST_REPLY, Answer, Exchange, Outcome, Request
from kszp.field.modbus.gap import Gap
from kszp.field.port import Port

# The wait for a device that is usually prompt, beyond the wire's time. It is short, so that the
# rest are still read in time when many fall silent. A slow device gets the site's whole timeout.
SHORTEST_WAIT_S = 0.02
_DELAY_DECAY = 0.9  # a device's remembered delay shrinks by this factor at each quicker reply
NEXT_PIECE_S, ALL_PIECES_S = 0.04, 0.15  # a USB adapter may hand a reply over 16 ms at a time
SILENCE_WITHIN_S = 0.02  # a noisy line never falls silent, so after this long we send anyway
# After so many wake-ups for one request the port is polled instead, so noise costs little CPU.
_WAKE_UPS, _THEN_EVERY_S = 12, 0.005
_KEEP_BYTES = 512


class Line:
    def __init__(self, port: Port, gap: Gap | None = None) -> None:
        self.port, self._settings = port, port.settings
        self.gap = gap or Gap(port.settings.silence_s)
        self.on_answer: Callable[[Request, Answer], None] = lambda *_: None
        self._clock = asyncio.get_running_loop().time
        self._heard = b""
        self._wake_ups = 0
        self._quiet_from = self._reply_due_until = 0.0
        self._delays_s: dict[int, float] = {}  # by device
        self._answered: dict[int, Request] = {}  # each device's last answered request
        self._shared_ids: set[int] = set()  # addresses that may have two devices on them
        self.took_s = 0.0
        """From the last request's first byte to its reply's last."""
        self.echoed = False
        """The last request was heard back."""

    async def talk(self, exchange: Exchange[Outcome]) -> Outcome:
        """Sends the exchange's requests one by one, and gives its outcome.

        The line is silent before each request is made. So one that energises a relay is written
        at once, and its verdict can't grow old while it waits.
        """
        await self._wait_for_silence()
        self._look_for_second_replies(self._heard)
        try:
            request = next(exchange)
            while True:
                request = exchange.send(await self._ask_after_gap(request))
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome

    def broadcast(self, request: Request) -> None:
        """Sends a request that has no reply. The caller keeps the silence between two of them."""
        self.port.read()
        self.port.write(request.frame)

    async def overhear(self, seconds: float) -> bytes:
        """Listens without sending, and gives the last bytes that came."""
        self.port.read()
        self._heard, until = b"", self._clock() + seconds
        while self.port.is_open and self._clock() < until:
            await self._listen(until)
        return self._heard

    def hear_out(self, device: int) -> None:
        """Give this address the whole timeout once, in case a second device answers too."""
        self._shared_ids.add(device)

    async def _ask_after_gap(self, request: Request) -> Answer:
        device, made_at = request.pdu.dev_id, self._clock()
        if not request.may_energise and (longer_s := self.gap.for_retry_s(device)):
            await self._wait_for_silence(longer_s)
            self._look_for_second_replies(self._heard)
        sent_at = self._clock()
        silence_s = sent_at - self._quiet_from
        answer = (await self._ask(request))._replace(held_s=sent_at - made_at)
        if answer.is_heard:
            self.port.prove_alive()
        self.gap.note(
            self._clock(), device, silence_s, answered=answer.is_heard and not answer.is_busy
        )
        self.on_answer(request, answer)
        return answer

    async def _ask(self, request: Request) -> Answer:
        self.port.write(request.frame)
        settings, device, sent_at = self._settings, request.pdu.dev_id, self._clock()
        self._heard, self._wake_ups = b"", 0
        self._quiet_from = sent_at + len(request.frame) * settings.character_s
        due_at, timeout_s = sent_at + request.wire_s(settings), settings.reply_timeout_s
        hear_out = device in self._shared_ids
        usual_s = self._delays_s.get(device, 0.0)
        wait_s = timeout_s if hear_out else min(max(2 * usual_s, SHORTEST_WAIT_S), timeout_s)
        deadline = self._reply_due_until = due_at + wait_s

        reply, rest = None, b""
        while reply is None and self.port.is_open:
            # The port is read once more after the deadline, in case this process was held up.
            if await self._listen(deadline):
                reply, rest = request.find_reply(request.without_echo(self._heard, settings))
                if reply is None and request.is_under_way(rest):
                    deadline = max(
                        deadline, min(self._clock() + NEXT_PIECE_S, due_at + ALL_PIECES_S)
                    )
            if self._clock() >= deadline:
                break
        self.took_s, self.echoed = self._clock() - sent_at, request.frame in self._heard
        self._heard, self._reply_due_until = rest, deadline if hear_out else 0.0
        await self._wait_for_silence()

        rest, self._heard = self._heard, b""
        answer = request.answer(reply, rest)
        self._look_for_second_replies(rest)
        if reply is None:
            self._delays_s[device] = timeout_s
            return answer
        self._delays_s[device] = max(sent_at + self.took_s - due_at, _DELAY_DECAY * usual_s)
        self._answered[device] = request
        if answer.failure == "doubled":
            self._shared_ids.add(device)
        elif hear_out:
            self._shared_ids.discard(device)
        return answer

    def _look_for_second_replies(self, unclaimed: bytes) -> None:
        """A second reply to a request may come only after the next request has gone."""
        if len(unclaimed) >= SHORTEST_REPLY:
            for device, request in self._answered.items():
                if request.find_reply(unclaimed)[0] is not None:
                    self._shared_ids.add(device)

    async def _wait_for_silence(self, at_least_s: float = 0.0) -> None:
        """It also waits out the reply to a cancelled request, which could pass for the next."""
        gap_s = max(self.gap.seconds, at_least_s)
        latest = max(self._clock(), self._reply_due_until, self._quiet_from) + gap_s
        latest += SILENCE_WITHIN_S
        self._read_port()
        while self.port.is_open:
            until = min(max(self._quiet_from + gap_s, self._reply_due_until), latest)
            if self._clock() >= until:
                break
            await self._listen(until)

    async def _listen(self, until: float) -> bool:
        """Waits for bytes, and gives True if any came."""
        self._wake_ups += 1
        if self._wake_ups > _WAKE_UPS:
            await asyncio.sleep(min(until - self._clock(), _THEN_EVERY_S))
        else:
            await self.port.wait(until)
        return self._read_port()

    def _read_port(self) -> bool:
        if data := self.port.read():
            self._heard = (self._heard + data)[-_KEEP_BYTES:]
            self._quiet_from = max(self._quiet_from, self._clock())
        return bool(data)
