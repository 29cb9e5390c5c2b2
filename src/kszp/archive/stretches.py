"""Reading scans back: the stretch around a moment, and the beams' trends."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kszp.archive import chunks
from kszp.archive.chunks import Chunk
from kszp.archive.clock_corrections import Corrections
from kszp.archive.entries import Entry
from kszp.archive.history import History, read_history
from kszp.archive.traces.writer import Recording
from kszp.core.scan import Scan
from kszp.files.errors import InputError
from kszp.files.times import format_local
from kszp.messages.text import tr
from kszp.site.config.site_file import site_from_bytes
from kszp.site.model import Site

BEFORE_S, AFTER_S, LONGEST_S = 60, 30, 3600
_SLACK_S = 1.0  # a run's first and last events lie just outside its scans
_NO_SCANS = tr("the archive has no scans from that time, {}")


@dataclass(frozen=True)
class Stretch:
    """Unbroken scans of one run. They begin at a checkpoint, so a little before they were asked."""

    site: Site
    site_text: str
    checksum: str  # of the whole site, of which only the geometry is kept
    rows: list[sqlite3.Row]
    until_t: float
    entries: list[Entry]  # those that say what was decided
    is_journal_whole: bool

    @property
    def first(self) -> Chunk:
        return self._chunk(self.rows[0])

    def scans(self) -> Iterator[Scan]:
        for row in self.rows:
            yield from (scan for scan in self._chunk(row).scans if scan.t <= self.until_t)

    def trace_lines(self) -> Iterator[str]:
        first, history = self.first, History(self.entries)
        recording = Recording(self.site, first.memory, first.checkpoint)
        return (recording.line(scan, history.at(scan.t)) for scan in self.scans())

    def _chunk(self, row: sqlite3.Row) -> Chunk:
        try:
            return chunks.unpack(row["data"], self.site, row["first_n"], row["utc"])
        except ValueError as error:
            raise InputError(
                tr("the scans from {:g} s are damaged: {}").format(row["first_t"], str(error))
            ) from None


def around(
    database: sqlite3.Connection, run: int, t: float, before_s: float, after_s: float
) -> Stretch:
    """It ends early at a gap."""
    query = (
        "SELECT * FROM chunks WHERE run = ? AND first_t BETWEEN ? - 600 "
        "AND ? AND last_t >= ? ORDER BY first_t"
    )
    start, end = t - max(before_s, _SLACK_S), t + max(after_s, _SLACK_S)
    pieces: list[list[sqlite3.Row]] = []
    for row in database.execute(query, [run, start, end, start]):
        if pieces and pieces[-1][-1]["first_n"] + pieces[-1][-1]["count"] == row["first_n"]:
            pieces[-1].append(row)
        else:
            pieces.append([row])
    for rows in reversed(pieces):
        if rows[0]["first_t"] - _SLACK_S <= t <= rows[-1]["last_t"] + _SLACK_S:
            until_t = max(t + after_s, rows[0]["first_t"])
            site, text, checksum = _site_of(database, run)
            tracks = len(site.crossing.tracks_m)
            decided = read_history(database, run, rows[0]["first_t"], until_t, tracks)
            return Stretch(site, text, checksum, rows, until_t, *decided)
    raise InputError(tr("the archive has no scans from that moment: they are too old, or in a gap"))


def moment(database: sqlite3.Connection, utc: float) -> tuple[int, float]:
    """The run and its time: by true time, or else by what the clock showed. The later of two."""
    corrections, as_shown = Corrections(database), None
    query = "SELECT run, first_t, last_t, utc FROM chunks ORDER BY id DESC"
    for run, first_t, last_t, shown_utc in database.execute(query).fetchall():
        into_s = utc - corrections.true_utc(run, first_t, shown_utc)
        if 0 <= into_s <= last_t - first_t + _SLACK_S:
            return run, first_t + into_s
        if not as_shown and 0 <= utc - shown_utc <= last_t - first_t + _SLACK_S:
            as_shown = run, first_t + utc - shown_utc
    if not as_shown:
        raise InputError(_NO_SCANS.format(format_local(utc)))
    return as_shown


def trends(database: sqlite3.Connection, site: Site, hours: int) -> tuple[list[float], np.ndarray]:
    """The last hours' times, and a row of levels for each. NaN where there was none."""
    query = (
        "SELECT trends.*, (hour + 1) * 3600 - age_clock_s AS end_t, last_t FROM trends "
        "JOIN runs ON runs.id = trends.run ORDER BY hour DESC LIMIT ?"
    )
    rows, true_utc = (
        database.execute(query, [hours]).fetchall()[::-1],
        Corrections(database).true_utc,
    )
    levels, places = np.full((len(rows), len(site.beams)), np.nan), dict[int, np.ndarray]()
    for n, row in enumerate(rows):
        if row["run"] not in places:
            then = {beam: k for k, beam in enumerate(_site_of(database, row["run"])[0].beams)}
            places[row["run"]] = np.array([then.get(beam, -1) for beam in site.beams])
        levels[n] = np.append(np.frombuffer(row["levels"], "<i2"), -1)[places[row["run"]]]
    times = [true_utc(row["run"], min(row["end_t"], row["last_t"]), row["utc"]) for row in rows]
    return times, np.where(levels < 0, np.nan, levels)


def _site_of(database: sqlite3.Connection, run: int) -> tuple[Site, str, str]:
    query = "SELECT text, digest FROM sites JOIN runs ON runs.site = sites.digest WHERE runs.id = ?"
    text, checksum = database.execute(query, [run]).fetchone()
    return site_from_bytes(text.encode(), Path("archived-site.toml")), text, checksum
