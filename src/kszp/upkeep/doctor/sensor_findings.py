"""Findings from a transmitter's or a receiver's own registers: identity, error, and sweeps."""

from collections.abc import Iterator

from kszp.core.beams.ranges import BLOCKED_UP_TO
from kszp.field.modbus.sensor_registers import Report, SensorMap, sensor_maps
from kszp.messages.text import tr
from kszp.site.model import LINE_KEYS, Site
from kszp.upkeep.doctor.findings import Finding, about_device
from kszp.upkeep.doctor.line_survey import LineSurvey

CHANNELS = LINE_KEYS[:2]
_PAST_SCALE = tr("gives levels past the full scale. Check the profile.")
_ALL_CROSSED = tr(
    "The channels are swapped: this port reaches channel {}. Exchange channel_a and channel_b."
)
_ALL_DEAF = tr("No sensor hears the sweeps. Check line 3.")
_CROSSED = tr("has its channels swapped. Exchange lines 1 and 2 at the sensor.")
_IDENTITY = tr("gives the wrong identity: id {}, channel {}. Check its jumpers.")
_ERROR = tr("reports an error of its own. See `kszp explain {}`.")
_QUIET = tr("hears a signal in the quiet slot. Find the transmitter that is stuck on.")
_DEAF = tr("hears no sweeps. Check line 3 at the sensor.")


def sensor_findings(site: Site, survey: LineSurvey, swept: bool) -> Iterator[Finding]:
    channel = CHANNELS.index(survey.key) + 1
    sensors = sensor_maps(site)
    heard = {s: reports for s in sensors if (reports := _reports(s, survey))}
    for sensor in sensors:
        if survey.expected[sensor.device].replies and sensor not in heard:
            yield about_device(site, survey.key, sensor.device, "refused", _PAST_SCALE)
    crossed = [s for s, reports in heard.items() if reports[-1].identity == (s.device, 3 - channel)]
    all_crossed = bool(heard) and len(crossed) == len(heard)
    if all_crossed:
        yield Finding(survey.key, "swapped", None, _ALL_CROSSED.format(3 - channel))
    deaf = [
        s
        for s, reports in heard.items()
        if swept and len({r.sweep for r in reports}) == 1 < len(reports)
    ]
    all_deaf = bool(heard) and len(deaf) == len(heard)
    if all_deaf:
        yield Finding(survey.key, "sweep", None, _ALL_DEAF)
    for sensor, reports in heard.items():
        last, wrong = reports[-1], {}
        if sensor in crossed and not all_crossed:
            wrong["swapped"] = _CROSSED
        elif sensor not in crossed and last.identity and last.identity != (sensor.device, channel):
            wrong["identity"] = _IDENTITY.format(*last.identity)
        if last.error:
            wrong["error"] = _ERROR.format(f"L{last.error >> 8:02X}{sensor.source:02X}")
        if all(max(report.levels[:1], default=0) > BLOCKED_UP_TO[0] for report in reports):
            wrong["quiet"] = _QUIET
        if sensor in deaf and not all_deaf:
            wrong["sweep"] = _DEAF
        yield from (about_device(site, survey.key, sensor.device, *each) for each in wrong.items())


def _reports(sensor: SensorMap, survey: LineSurvey) -> list[Report]:
    replies = survey.expected[sensor.device].replies
    return [report for reply in replies if (report := sensor.report(reply.registers))]
