"""What the journal says of the relays' proof tests (rule F8), and whether one is overdue."""

import sqlite3
from typing import NamedTuple

from kszp.archive.clock_corrections import Corrections
from kszp.archive.entries import Entry
from kszp.archive.journal import as_entry
from kszp.core.proof_test import SUBJECT

DAY_S = 86400


class ProofTests(NamedTuple):
    last_pass: Entry | None = None
    last_result: Entry | None = None  # a pass or a failure. A test that was cut short gives none

    @classmethod
    def read(cls, database: sqlite3.Connection) -> "ProofTests":
        """With their true times, and with `t` counted from the start of the latest run."""
        corrections = Corrections(database)
        latest = database.execute("SELECT max(age_clock_s) FROM runs").fetchone()[0]
        query = (
            "SELECT * FROM events INDEXED BY events_by_subject WHERE subject = ? "
            "AND kind = 'command' ORDER BY id"
        )
        found = cls()
        for row in database.execute(query, [SUBJECT]):
            utc = corrections.true_utc(row["run"], row["t"], row["utc"])
            found = found.after(as_entry(row)._replace(utc=utc, t=row["age_clock_s"] - latest))
        return found

    def after(self, entry: Entry) -> "ProofTests":
        if (entry.kind, entry.subject) != ("command", SUBJECT):
            return self
        if entry.what.startswith("passed"):
            return ProofTests(entry, entry)
        return ProofTests(self.last_pass, entry) if entry.what.startswith("failed") else self

    def followed_by(self, later: "ProofTests") -> "ProofTests":
        return ProofTests(later.last_pass or self.last_pass, later.last_result or self.last_result)

    @property
    def has_failed(self) -> bool:
        return self.last_result != self.last_pass

    def is_overdue(self, utc: float, every_days: int, t: float = 0.0) -> bool:
        """A pass that lies over a day ahead was dated by a wrong clock, and proves nothing.

        No clock can make a pass younger than the time for which controllers have run since.
        """
        if self.has_failed or not self.last_pass:
            return True
        age_s = utc - self.last_pass.utc
        return age_s < -DAY_S or max(age_s, t - self.last_pass.t) > every_days * DAY_S
