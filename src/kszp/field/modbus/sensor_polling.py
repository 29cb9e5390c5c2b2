"""Polling the sensors on line 1 or 2: which to ask next, and which of their answers count."""

from collections import deque
from dataclasses import dataclass
from operator import attrgetter

from kszp.core.beams.layout import Layout
from kszp.core.evidence import READING_GOOD_S
from kszp.core.scan import WHOLE_LINE, Levels, Trouble, TroubleKind
from kszp.core.timers import LONG_AGO
from kszp.field.health import BadReplies, Clock, Outage
from kszp.field.modbus.frames import Answer, Dialogue, Exchange
from kszp.field.modbus.sensor_registers import Report, SensorMap, sensor_maps
from kszp.field.modbus.sweeps import Sweeps, has_advanced
from kszp.site.model import Site

GIVEN_UP_AFTER = 3  # misses in a row. Such sensors leave the cycle, and are tried in turn
GIVEN_UP_EVERY_S = 0.25
RETRIES_LOST_IN_A_CYCLE, RETRIES_WITHIN_S = 2, 0.3
# After so many silent sensors in a row, the cycle's last one is asked out of turn. If it answers,
# the line is not taken for dead.
_TEST_LINE_AFTER = 4


@dataclass
class _Sensor:
    map: SensorMap
    sweep: int | None = None
    asked_at: float = LONG_AGO
    misses: int = 0
    trouble: Trouble | None = None
    unreported_error: Trouble | None = None  # kept for the next scan, even if it has passed
    unread: Report | None = None  # no scan has taken it yet
    temperature_c: float | None = None


@dataclass(frozen=True)
class Readings:
    levels: Levels
    quiet: Levels
    troubles: list[Trouble]
    temperatures_c: list[float]


class SensorChannel:
    """One of the two channels of every sensor, which is one line."""

    def __init__(
        self, site: Site, line: int, sweeps: Sweeps, clock: Clock, bad: BadReplies
    ) -> None:
        self._line, self._sweeps, self._clock, self._bad_replies = line, sweeps, clock, bad
        self._sweep_s = site.sensor_profile.sweep_s
        everyone = [_Sensor(each) for each in sensor_maps(site)]
        self._receivers = [s for s in everyone if s.map.is_receiver]
        self._nothing = (None,) * (1 + len(site.transmitters))
        # A sensor whose beams are all excluded plays no part, and is not asked.
        in_use = Layout(site).by_source
        self._sensors = [s for s in everyone if s.map.source in in_use]
        self._turns = deque(s for s in self._sensors if not s.map.is_receiver)
        self._given_up_asked_at = LONG_AGO
        self.outage = Outage(clock())
        self.cycles, self.cycle_s, self._began_at = 0, 0.0, clock()

    def poll(self) -> Dialogue:
        """Asks each receiver that answers and the next transmitter, then some that have missed."""
        began_at, turn = self._clock(), self._turns[0]
        self._turns.rotate(-1)
        self.cycle_s, self._began_at = began_at - self._began_at, began_at
        due = deque(
            s
            for s in self._sensors
            if not s.misses and (s.map.is_receiver or s.trouble or s is turn)
        )
        silent_in_a_row = 0
        while due:
            silent_in_a_row = 0 if (yield from self._ask(due.popleft())) else silent_in_a_row + 1
            if silent_in_a_row == _TEST_LINE_AFTER:
                due.rotate(1)
        # A retry waits for a new sweep, or its answer could not be told from the late reply.
        before = self._clock() - 2 * self._sweeps.period_s
        if missed := [s for s in self._sensors if s.misses and s.asked_at <= before]:
            missed.sort(key=attrgetter("asked_at"))
            yield from self._ask_again(missed, began_at)
        self.cycles += 1

    def collect(self) -> Readings:
        """All that has come since the last call. No reading is given twice."""
        now, columns = self._clock(), []
        for sensor in self._receivers:
            report, sensor.unread = sensor.unread, None
            good = report and not sensor.unreported_error and self._is_recent(report, now)
            columns.append(report.levels if report and good else self._nothing)
        troubles = []
        for sensor in self._sensors:
            if found := sensor.unreported_error or sensor.trouble:
                troubles.append(found)
            sensor.unreported_error = None
        if self.outage.holds(now):
            troubles = [found for found in troubles if found.kind == "error"]
            troubles.append(Trouble(self._line, WHOLE_LINE, "silent"))
        quiet, *rows = zip(*columns, strict=True)
        return Readings(
            sum(rows, ()),
            quiet,
            troubles,
            [s.temperature_c for s in self._sensors if s.temperature_c is not None],
        )

    def _ask_again(self, missed: list[_Sensor], began_at: float) -> Dialogue:
        """Each failed retry costs a whole timeout, so only the failures are limited."""
        lost = 0
        given_up = [s for s in missed if s.misses >= GIVEN_UP_AFTER]
        for sensor in sorted(missed, key=attrgetter("misses")):
            if sensor.misses < GIVEN_UP_AFTER and lost < RETRIES_LOST_IN_A_CYCLE:
                is_long = self._clock() - began_at > RETRIES_WITHIN_S
                if is_long and (lost or sensor.asked_at >= began_at):
                    return
                lost += not (yield from self._ask(sensor))
        if not lost and self._clock() - self._given_up_asked_at >= GIVEN_UP_EVERY_S:
            for sensor in given_up:
                if not (yield from self._ask(sensor)):
                    self._given_up_asked_at = self._clock()
                    break

    def _ask(self, sensor: _Sensor) -> Exchange[bool]:
        """Asks one sensor, and records the result. False if it has missed."""
        asked_at = self._clock()
        answer = yield sensor.map.request
        now, source = self._clock(), sensor.map.source
        if answer.is_heard:
            self.outage.alive(now)
        report = sensor.map.report(answer.reply.registers) if answer.reply else None
        kind, cause = self._judge(sensor, answer, report, now)
        error = report.error if report and kind == "error" else 0
        sensor.trouble = Trouble(self._line, source, kind, error) if kind else None
        sensor.misses = sensor.misses + 1 if kind == "silent" or answer.failure else 0
        sensor.asked_at, sensor.temperature_c = asked_at + answer.held_s, None
        if kind == "error":
            sensor.unreported_error = sensor.trouble
        elif kind:
            self._bad_replies[self._line, source, cause] += 1
        if report:
            self._sweeps.outage.alive(self._sweeps.started_at(report.sweep))
        if report and kind not in ("silent", "stranger"):
            # The count wraps, so a frozen number looks recent now and then. It must also advance.
            advanced, sensor.sweep = has_advanced(report.sweep, sensor.sweep), report.sweep
            if not kind:
                sensor.temperature_c = report.temperature_c
                sensor.unread = report if advanced else sensor.unread
        return not sensor.misses

    def _judge(
        self, sensor: _Sensor, answer: Answer, report: Report | None, now: float
    ) -> tuple[TroubleKind | None, str]:
        """The trouble to tell the core, if any, and the cause to count in `BadReplies`."""
        if answer.failure == "doubled":
            return "stranger", answer.failure
        if report is None:
            return "silent", answer.failure or "garbled"
        if report.identity not in (None, (sensor.map.device, self._line)):
            return "stranger", "wrong identity"
        if report.error:
            return "error", ""
        if not self._is_recent(report, now):
            return "frozen", "old sweep"
        if (
            sensor.misses
            and self._sweeps.started_at(report.sweep) + self._sweep_s < sensor.asked_at
        ):
            return "silent", "late"  # so old a sweep may be the reply to the missed request
        return None, ""

    def _is_recent(self, report: Report, now: float) -> bool:
        return now - self._sweeps.started_at(report.sweep) <= READING_GOOD_S
