"""Writing one run into the archive. Each method is one transaction."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from kszp import __version__
from kszp.archive import chunks, search_index
from kszp.archive.chunks import Chunk
from kszp.archive.clock import Reading, length_phrase, step_phrase
from kszp.archive.clock_corrections import Corrections, readings
from kszp.archive.database import FORMAT
from kszp.archive.entries import TO_ACKNOWLEDGE, Entry
from kszp.core.phrase import Phrase
from kszp.core.state import Reason
from kszp.site.config.writer import geometry_text
from kszp.site.model import Site

AROUND_ALARM_S = 120.0  # scans this near an alarm are kept as long as its event
_BEHIND_BY_S = 60.0
_OPEN_SHARE = 0.8  # of a beam's readings lie below its open level, unless traffic hides it


class Run(NamedTuple):
    token: str  # the same for each terminal that one controller starts
    site: Site


class Store:
    def __init__(self, database: sqlite3.Connection, run: Run, utc: float) -> None:
        self.database, self._site = database, run.site
        self._hour, self._hourly = -1, dict[int, np.ndarray]()
        with database:
            row = database.execute("SELECT * FROM runs WHERE token = ?", [run.token]).fetchone()
            row = row or self._begin(run, utc)
        self._run, self._age_at_start_s = row["id"], row["age_clock_s"]

    @property
    def age_clock_s(self) -> float:
        return float(self._age_at_start_s + self._own()["last_t"])

    def add_entries(self, entries: Sequence[Entry]) -> None:
        """One that is stored already is passed over, and missing ones are recorded as a gap."""
        with self.database:
            expected = self._own()["next_event"]
            for entry in entries:
                if entry.n is not None:
                    if entry.n < expected:
                        continue
                    if entry.n > expected:
                        self._insert(
                            _gap(entry.utc, entry.t, Phrase("{} events", entry.n - expected))
                        )
                    expected = entry.n + 1
                remark = entry.setting and self._add_setting(*entry.setting)
                self._insert(entry)
                if remark:
                    self._insert(Entry(entry.utc, entry.t, "clock", "clock", remark))
            self.database.execute(
                "UPDATE runs SET next_event = ?, last_t = max(last_t, ?) WHERE id = ?",
                [expected, max(entry.t for entry in entries), self._run],
            )

    def add_chunk(self, chunk: Chunk) -> None:
        """It replaces a shorter one with the same start."""
        data, first_t, last_t = chunks.pack(chunk, self._site), chunk.scans[0].t, chunk.scans[-1].t
        age_s, count, execute = (
            self._age_at_start_s + first_t,
            len(chunk.scans),
            self.database.execute,
        )
        with self.database:
            own = self._own()
            if chunk.first_n + count <= own["next_scan"]:
                return
            if chunk.first_n > own["next_scan"]:
                self._insert(
                    _gap(
                        chunk.utc,
                        first_t,
                        Phrase("{} s of scans", f"{first_t - own['scanned_to_t']:.1f}"),
                    )
                )
            near = age_s - AROUND_ALARM_S, self._age_at_start_s + last_t + AROUND_ALARM_S
            alarm = (
                "SELECT 1 FROM events INDEXED BY alarms WHERE class = "
                "'alarm' AND age_clock_s BETWEEN ? AND ?"
            )
            is_kept = execute(alarm, near).fetchone() is not None
            execute(
                "INSERT OR REPLACE INTO chunks VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                [self._run, chunk.first_n, count, first_t, last_t, chunk.utc, age_s, is_kept, data],
            )
            execute(
                "UPDATE runs SET next_scan = ?1, scanned_to_t = ?2, "
                "last_t = max(last_t, ?2) WHERE id = ?3",
                [chunk.first_n + count, last_t, self._run],
            )
            if self._site.beams:
                self._add_to_trend(chunk, int(age_s // 3600))

    def acknowledge(self, event_id: int, entry: Entry) -> bool:
        """False if there is no such event, or it needs none."""
        with self.database:
            found = self.database.execute(
                "UPDATE events SET is_open = 0, acknowledged_by = ?, acknowledged_utc = ?, "
                "note = coalesce(?, note) WHERE id = ? AND is_open",
                [entry.user, entry.utc, entry.note, event_id],
            ).rowcount
            if found:
                self._insert(entry)
                changed = self.database.execute("SELECT * FROM events WHERE id = ?", [event_id])
                search_index.add(self.database, changed)
        return bool(found)

    def close_run(self) -> None:
        with self.database:
            self.database.execute("UPDATE runs SET is_closed = 1 WHERE id = ?", [self._run])

    def _own(self) -> sqlite3.Row:
        row: sqlite3.Row = self.database.execute(
            "SELECT * FROM runs WHERE id = ?", [self._run]
        ).fetchone()
        return row

    def _begin(self, run: Run, utc: float) -> sqlite3.Row:
        execute, text = self.database.execute, geometry_text(run.site)
        before = execute("SELECT * FROM runs ORDER BY id DESC LIMIT 1").fetchone()
        age_s = before["age_clock_s"] + before["last_t"] + 1 if before else 0.0
        execute("INSERT OR IGNORE INTO sites VALUES (?, ?)", [run.site.checksum, text])
        cursor = execute(
            "INSERT INTO runs (token, site, checksum, version, "
            "age_clock_s) VALUES (?1, ?2, ?2, ?3, ?4)",
            [run.token, run.site.checksum, __version__, age_s],
        )
        self._run, self._age_at_start_s = cursor.lastrowid, age_s
        if before and not before["is_closed"]:
            self._insert(_gap(utc, 0.0, "the end of the last run"))
        execute(f"PRAGMA user_version = {FORMAT}")
        if run.site.scanners:
            what = Phrase("in use: {}", run.site.taught) if run.site.taught else "in use"
            self._insert(Entry(utc, 0.0, "run", "background", what))
        return self._own()

    def _add_setting(self, t: float, reading: Reading) -> str | None:
        """Gives what happened to the clock between two runs, which no controller could see."""
        before = next(iter(readings(self.database, newest=1)), None)
        if before == (self._run, t, reading):
            return None
        self.database.execute(
            "INSERT INTO clocks VALUES (NULL, ?, ?, ?, ?, ?)", [self._run, t, *reading]
        )
        if not before or before[0] == self._run or not reading.boot:
            return None
        if reading.follows(before[2]):
            step_s = reading.step_from(before[2])
            return (
                Phrase("{}, while the controller was stopped", step_phrase(step_s))
                if step_s
                else None
            )
        query = "SELECT run, t, utc FROM events WHERE run < ? ORDER BY id DESC LIMIT 1"
        last = self.database.execute(query, [self._run]).fetchone()
        behind_s = Corrections(self.database).true_utc(*last) - reading.utc if last else 0
        if before[2].boot and behind_s > _BEHIND_BY_S:
            return Phrase("{} behind the last run's events; check it", length_phrase(behind_s))
        return None

    def _insert(self, entry: Entry) -> None:
        execute, grade, age_s = self.database.execute, entry.grade, self._age_at_start_s + entry.t
        reason = _reason_text(entry.reason) if entry.reason else None
        said = entry.kind, entry.subject, entry.what, reason, entry.user, entry.note
        event_id = execute(
            "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL, NULL)",
            [self._run, entry.t, entry.utc, age_s, grade, *said, grade in TO_ACKNOWLEDGE],
        ).lastrowid
        execute(
            "INSERT INTO hours VALUES (?1, ?2, ?2) ON CONFLICT (hour) DO UPDATE SET last_id = ?2",
            [int(entry.utc // 3600), event_id],
        )
        if grade == "alarm":  # a chunk's age is that of its start, and it lasts under a minute
            keep = "UPDATE chunks SET is_kept = 1 WHERE is_kept = 0 AND age_clock_s BETWEEN ? AND ?"
            execute(keep, [age_s - AROUND_ALARM_S - 60, age_s + AROUND_ALARM_S])

    def _add_to_trend(self, chunk: Chunk, hour: int) -> None:
        """Each beam's open level in this hour, on its weaker channel."""
        if hour != self._hour:
            self._hour, self._hourly = hour, {}
        beams = len(self._site.beams)
        levels = chunks.quantile(chunk.levels()[: 2 * beams], _OPEN_SHARE)
        self._hourly[chunk.first_n] = np.fmin(levels[:beams], levels[beams:])
        usual = chunks.quantile(np.array(list(self._hourly.values())).T, 0.5)
        self.database.execute(
            "INSERT OR REPLACE INTO trends VALUES (?, ?, ?, ?)",
            [hour, self._run, chunk.utc, np.nan_to_num(usual, nan=-1).astype("<i2").tobytes()],
        )


def _reason_text(reason: Reason) -> str:
    said = asdict(reason)
    if not reason.scanners:  # a version that knows no scanners can still read a beam site's journal
        del said["scanners"]
    return json.dumps(said, separators=(",", ":"))


def _gap(utc: float, t: float, what: str) -> Entry:
    return Entry(utc, t, "archive", "gap", Phrase("missing: {}", what))
