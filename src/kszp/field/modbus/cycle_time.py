"""Whether the lines are fast enough for rule F1."""

from kszp.core.evidence import READING_GOOD_S
from kszp.field.modbus import module_polling as modules
from kszp.field.modbus import sensor_registers as registers
from kszp.field.modbus.frames import Request
from kszp.messages.text import Text, tr
from kszp.site.model import Lines, Site

_SLOW = tr(
    "At {} baud a round of lines.{} takes {:.0f} ms, so after one lost reply a reading would be "
    "over {:g} s old (rule F1). Raise the baud rate."
)


_SLOW_GAP = tr(
    "With gap_s = {} a round of lines.{} takes {:.0f} ms, so after one lost reply a reading would "
    "be over {:g} s old (rule F1). Shorten the gap, or raise the baud rate."
)


def rounds(site: Site) -> dict[str, list[Request]]:
    """One round of each line that is polled, when all is well."""
    sensors = registers.usual_round(site) if site.transmitters else []
    every = {"channel_a": sensors, "channel_b": sensors, "modules": modules.usual_round(site)}
    return {key: requests for key, requests in every.items() if key in site.line_keys}


def wire_times_s(site: Site) -> dict[str, float]:
    return {
        key: sum(request.wire_s(site.lines.of(key)) for request in requests)
        for key, requests in rounds(site).items()
    }


def is_too_slow(round_s: float, line: Lines) -> bool:
    """A reading has to outlast one lost reply."""
    return 2 * round_s + line.reply_timeout_s > READING_GOOD_S


def slow_lines(site: Site) -> dict[str, Text]:
    """What to say about each line whose baud rate is too low, or whose gap is too long."""
    found = {}
    for key, round_s in wire_times_s(site).items():
        if is_too_slow(round_s, line := site.lines.of(key)):
            text, cause = (
                (_SLOW_GAP, line.gap_s) if line.gap_s > line.modbus_gap_s else (_SLOW, line.baud)
            )
            found[key] = text.format(str(cause), key, round_s * 1000, READING_GOOD_S)
    return found
