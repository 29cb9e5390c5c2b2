"""Turns the survey of each serial line into findings about its port, wires and devices."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from kszp.display.relays import RELAY_NAMES
from kszp.field.causes import bad_reply_text
from kszp.field.modbus import cycle_time
from kszp.field.modbus.exception_codes import explained
from kszp.field.modbus.sensor_registers import sensor_maps
from kszp.field.port import PortInUseError
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.site.model import LINE_KEYS, Site
from kszp.upkeep.doctor.findings import Finding, about_device, device_name, sensor_at, setting_names
from kszp.upkeep.doctor.line_survey import DeviceSurvey, LineSurvey
from kszp.upkeep.doctor.sensor_findings import CHANNELS, sensor_findings

_IN_USE = tr("{}. Stop the controller first.")
_NO_PORT = tr("{}. Check the port's name.")
_NOISE = tr(
    "Bytes come unasked, so nothing was sent. It is noise or another master: check the shield, the "
    "bias resistors and the termination."
)
_ECHO = tr("The adapter hears its own echo. Set echo = true for this line.")
_NO_ECHO = tr("The site says echo = true, but there is none. Set it to false.")
_LATENCY = tr("The adapter's latency timer is {} ms. Set it to 1.")
_DEAD = tr(
    "Nothing answers: all {} devices are missing. Check the power, A and B, and that the devices "
    "are set to {} baud, parity {}."
)
_DIRECTION = tr(
    'This is an on-board port, with direction = "{}". It may need another: auto, rts or '
    "rts-inverted."
)
_UNEXPECTED = tr("Unexpected: {} answers, and is not in the site. {}")
_SLOW = tr(
    "A polling cycle takes {:.0f} ms, which is too slow for rule F1 although the baud rate is "
    "not. Check the adapter's latency timer and the devices' reply delay."
)
_MODULES_HERE = tr("The modules answer here. Swap the ports, so that this one is lines.modules.")
_SENSORS_HERE = tr("The sensors answer here. Swap the ports, so that this one is a channel.")
_MODULE_MISSING = tr("is missing. Check its power, its wires and its id.")
_SENSOR_MISSING = tr("is missing. Check its power, its wires and its jumpers.")
_DOUBLED = tr("is doubled: two devices answer on this address. Change one of them.")
_NO_SETTING = tr("{} It has refused {}.")
_PAUSE = tr(
    "A device answers only after a pause: it needs {:g} ms of silence before each request. The "
    "wires are not the cause. `run` finds this by itself in some seconds; to spare it that, set "
    "gap_s = {} for this line."
)
_SLOW_PAUSE = tr(
    "With its pauses a polling cycle takes {:.0f} ms, which is too slow for rule F1. Raise the "
    "baud rate, or use devices that need a shorter pause."
)
_GARBLED = tr("sends only garbled replies. Look for a second device on its address, or noise.")
_ERRORS = tr("failed {} of {} requests ({}). Check its wires.")
_HELD = tr("has {} energised, with no controller. Check the relay and the watchdog.")
_EQUAL_HALVES = tr("reads both halves of the contact {} alike. Check its wires.")


def diagnose(site: Site, surveys: list[LineSurvey], *, swept: bool) -> list[Finding]:
    found = [Finding(key, "slow", None, text) for key, text in cycle_time.slow_lines(site).items()]
    for survey in surveys:
        found += _line_findings(site, survey, swept)
    return sorted(found, key=lambda finding: LINE_KEYS.index(finding.line))


def _line_findings(site: Site, survey: LineSurvey, swept: bool) -> Iterator[Finding]:
    def finding(kind: str, text: Text) -> Finding:
        return Finding(survey.key, kind, None, text)

    if survey.error:
        advice = _IN_USE if isinstance(survey.error, PortInUseError) else _NO_PORT
        yield finding("port", advice.format(survey.error.text))
        return
    if survey.busy:
        yield finding("noise", _NOISE)
        return
    settings = site.lines.of(survey.key)
    if survey.echo != settings.echo:
        yield finding("echo", _ECHO if survey.echo else _NO_ECHO)
    if latency_ms := _latency_timer_ms(survey.port):
        yield finding("latency", _LATENCY.format(latency_ms))
    if all(answers.is_silent for answers in survey.expected.values()):
        if swap := _swapped_ports(site, survey):
            yield finding("swapped", swap)
            return
        if survey.expected and not survey.others:
            dead = _DEAD.format(len(survey.expected), settings.baud, settings.parity)
            hints = [_DIRECTION.format(settings.direction)] * _is_on_board(survey.port)
            yield finding("dead", joined([dead, *hints], " "))
            return
    if survey.gap_s:
        as_in_toml = str(survey.gap_s)  # with a decimal point in every language
        yield finding("pause", _PAUSE.format(1000 * survey.gap_s, as_in_toml))
    if survey.key in CHANNELS:
        yield from sensor_findings(site, survey, swept)
    for device, answers in survey.expected.items():
        for kind, text in _device_faults(answers, survey.key == "modules"):
            yield about_device(site, survey.key, device, kind, text)
    for device in survey.others:
        name, advice = (
            device_name(site, survey.key, device),
            _advice_for_unexpected(site, survey, device),
        )
        yield Finding(survey.key, "unexpected", device, _UNEXPECTED.format(name, advice))
    cycle_s = _polling_cycle_s(site, survey)
    if cycle_time.is_too_slow(cycle_s, settings) and survey.key not in cycle_time.slow_lines(site):
        yield finding("slow", (_SLOW_PAUSE if survey.gap_s else _SLOW).format(cycle_s * 1000))


def _swapped_ports(site: Site, survey: LineSurvey) -> Text | None:
    """For a line on which none of its own devices answers: advice, if another line's do."""
    sensors = any(sensor.device in survey.others for sensor in sensor_maps(site))
    modules = any(module.device in survey.others for module in site.modules)
    if survey.key != "modules" and modules:
        return _MODULES_HERE
    return _SENSORS_HERE if survey.key not in CHANNELS and sensors else None


def _device_faults(answers: DeviceSurvey, is_module: bool) -> Iterator[tuple[str, Text]]:
    failures = answers.failures
    if answers.is_silent:
        yield "missing", _MODULE_MISSING if is_module else _SENSOR_MISSING
    elif failures["doubled"]:
        yield "doubled", _DOUBLED
    elif not (answers.replies or answers.exceptions):
        yield "doubled", _GARBLED
    elif spoilt := failures - Counter(refused=failures["refused"]):
        causes = joined(verbatim("{}: {}").format(bad_reply_text(c), n) for c, n in spoilt.items())
        yield "errors", _ERRORS.format(spoilt.total(), answers.asked, causes)
    for exception in answers.exceptions:
        text = explained(exception)
        yield (
            "refused",
            _NO_SETTING.format(text, setting_names([answers.refused])) if answers.refused else text,
        )
    for name in answers.held:
        yield "relay", _HELD.format(RELAY_NAMES[name])
    for name in answers.equal_halves:
        yield "contact", _EQUAL_HALVES.format(name)


def _advice_for_unexpected(site: Site, survey: LineSurvey, device: int) -> Text:
    def kind(device: int) -> object:
        return survey.key == "modules" or (sensor_at(site, device) or (None,))[0]

    missing = [
        device_name(site, survey.key, each)
        for each, answers in survey.expected.items()
        if answers.is_silent and kind(each) == kind(device)
    ]
    if missing:
        either = joined(missing, tr(" or "))
        return tr("It may be meant as {}.").format(either)
    return tr("Add it to the site, or take it off the line.")


def _polling_cycle_s(site: Site, survey: LineSurvey) -> float:
    """One cycle's time on the wire, plus the measured delay and pause for each of its requests."""
    delays_s = [median(t.times_s) - t.wire_s for t in survey.expected.values() if t.times_s]
    if not delays_s:
        return 0.0
    count = len(cycle_time.cycle_requests(site)[survey.key])
    pause_s = survey.gap_s - site.lines.of(survey.key).silence_s if survey.gap_s else 0.0
    return cycle_time.wire_times_s(site)[survey.key] + count * (median(delays_s) + pause_s)


def _is_on_board(port: str) -> bool:
    return bool(re.match("/dev/tty(?!USB|ACM)", str(Path(port).resolve())))


def _latency_timer_ms(port: str) -> int:
    """An FTDI adapter's latency timer, if it is over 2 ms. Otherwise 0."""
    try:
        timer = Path("/sys/class/tty", Path(port).resolve().name, "device/latency_timer")
        value = int(timer.read_text())
    except (OSError, ValueError):
        return 0
    return value if value > 2 else 0
