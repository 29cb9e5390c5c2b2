"""A line's warnings: a reopened port, a longer gap, a refusal. Each comes at most once an hour."""

from collections.abc import Callable

from kszp.field.modbus.exception_codes import explained
from kszp.field.modbus.frames import Answer, Request
from kszp.field.modbus.line import Line
from kszp.field.port import DEAF_AFTER_S, PortTrouble
from kszp.messages.text import Text, tr, verbatim

AGAIN_AFTER_S = 3600.0
_PORT_TROUBLES = {
    "deaf": tr(
        "nothing good has come for {:g} s, so the port is opened again, and will be until it works"
    ).format(DEAF_AFTER_S),
    "changed": tr("another program has changed the port's settings, so it is opened again"),
}
_GAP = tr(
    "a device answers only after a pause, so {:g} ms is kept before each request. "
    "Set gap_s = {} for this line, and it will be kept from the start"
)
_DEVICE = tr("the device with id {} {}")
_LINE = verbatim("lines.{}: {}")


class LineLog:
    def __init__(
        self, key: str, line: Line, clock: Callable[[], float], warn: Callable[[Text], None]
    ) -> None:
        self._key, self._gap, self._clock, self._warn = key, line.gap, clock, warn
        self._longest_gap_s = line.gap.seconds
        self._said_at: dict[object, float] = {}

    def port_trouble(self, trouble: PortTrouble) -> None:
        self._say(trouble, _PORT_TROUBLES[trouble])

    def answer(self, request: Request, answer: Answer) -> None:
        if (gap_s := self._gap.seconds) > self._longest_gap_s and self._gap.is_enough:
            self._longest_gap_s = gap_s
            self._say(gap_s, _GAP.format(1000 * gap_s, str(gap_s)))
        if answer.exception and not request.is_absent(answer):
            device = request.pdu.dev_id
            self._say(
                (device, answer.exception), _DEVICE.format(device, explained(answer.exception))
            )

    def _say(self, topic: object, text: Text) -> None:
        now = self._clock()
        if now - self._said_at.get(topic, -AGAIN_AFTER_S) >= AGAIN_AFTER_S:
            self._said_at[topic] = now
            self._warn(_LINE.format(self._key, text))
