"""How long each line's polling cycle takes, and whether readings then stay fresh (rule F1)."""

from kszp.core.evidence import READING_GOOD_S
from kszp.field.modbus import module_polling, sensor_registers
from kszp.field.modbus.frames import Request
from kszp.messages.text import Text, tr
from kszp.site.model import Lines, Site

_SLOW = tr(
    "At {} baud a polling cycle of lines.{} takes {:.0f} ms, so after one lost reply a reading "
    "would be over {:g} s old (rule F1). Raise the baud rate."
)
_SLOW_GAP = tr(
    "With gap_s = {} a polling cycle of lines.{} takes {:.0f} ms, so after one lost reply a "
    "reading would be over {:g} s old (rule F1). Shorten the gap, or raise the baud rate."
)


def cycle_requests(site: Site) -> dict[str, list[Request]]:
    """The requests of one cycle of each line that is polled, when all is well."""
    sensors = sensor_registers.cycle_requests(site) if site.transmitters else []
    modules = module_polling.cycle_requests(site)
    every = {"channel_a": sensors, "channel_b": sensors, "modules": modules}
    return {key: requests for key, requests in every.items() if key in site.line_keys}


def wire_times_s(site: Site) -> dict[str, float]:
    """How long each line's cycle takes if every device answers at once."""
    return {
        key: sum(request.wire_s(site.lines.of(key)) for request in requests)
        for key, requests in cycle_requests(site).items()
    }


def wire_time_s(site: Site) -> float:
    """The shortest polling cycle of the beams' sensors, or 0 if the site has none."""
    return wire_times_s(site).get("channel_a", 0)


def is_too_slow(cycle_s: float, line: Lines) -> bool:
    """True if one lost reply would let a reading grow too old before the next one comes."""
    return 2 * cycle_s + line.reply_timeout_s > READING_GOOD_S


def slow_lines(site: Site) -> dict[str, Text]:
    """What to say about each line whose baud rate is too low, or whose gap is too long."""
    found = {}
    for key, cycle_s in wire_times_s(site).items():
        if is_too_slow(cycle_s, line := site.lines.of(key)):
            text, cause = (
                (_SLOW_GAP, line.gap_s) if line.gap_s > line.modbus_gap_s else (_SLOW, line.baud)
            )
            found[key] = text.format(str(cause), key, cycle_s * 1000, READING_GOOD_S)
    return found
