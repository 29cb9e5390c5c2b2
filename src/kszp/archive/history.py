"""What was decided at each moment of a stretch, read back from the journal.

The journal has every change of relay, fault and mode, in archives of every format. So it, and not
a replay by today's rules, says what the crossing was told.
"""

import sqlite3
from bisect import bisect_left
from collections import deque
from collections.abc import Sequence

from kszp.archive.entries import CLASSES, Entry
from kszp.archive.journal import as_entry
from kszp.archive.traces.decisions import Decision
from kszp.core.proof_test import without_test
from kszp.core.state import AT_REST, Reason, Relays, State

# These are stored in the order of their times. The terminal's own entries need not be.
_DECIDING = (
    "(kind IN ('relay', 'fault', 'mode') OR (kind = 'command' AND subject = 'restart') OR "
    "(kind = 'train' AND what NOT IN ('not watched', 'watched again', 'hidden for too long')))"
)
_STARTING = {name: Reason("V6", "starting") for name, rests in AT_REST._asdict().items() if rests}


def read_history(
    database: sqlite3.Connection, run: int, from_t: float, to_t: float, tracks: int
) -> tuple[list[Entry], bool]:
    """The entries that `History` needs, and whether the run had lost none by then."""
    begins, start, end = (_first_id(database, run, t) for t in (float("-inf"), from_t, to_t + 1e-6))
    raised = (
        "SELECT DISTINCT subject FROM events INDEXED BY events_by_class "
        "WHERE class IN ('fault', 'warning') AND id >= ? AND id < ? AND kind = 'fault'"
    )
    subjects = [*Relays._fields, "mode", "restart", *(f"track {n + 1}" for n in range(tracks))]
    subjects += [row[0] for row in database.execute(raised, [begins, start])]
    last = (
        "SELECT * FROM events INDEXED BY events_by_subject WHERE subject = ? AND class = ? "
        f"AND id >= ? AND id < ? AND {_DECIDING} ORDER BY id DESC LIMIT 1"
    )
    rows = [
        row
        for subject in subjects
        for grade in CLASSES
        for row in database.execute(last, [subject, grade, begins, start])
    ]
    within = f"SELECT * FROM events WHERE id >= ? AND id < ? AND {_DECIDING}"
    rows += database.execute(within, [start, end])
    # Lost events are noted when the next one comes, which may be after the stretch.
    following = f"SELECT id FROM events WHERE id >= ? AND {_DECIDING} ORDER BY id LIMIT 1"
    (noted_before,) = database.execute(following, [end]).fetchone() or (1 << 62,)
    gap = (
        "SELECT 1 FROM events INDEXED BY events_by_subject WHERE subject = 'gap' AND run = ? "
        "AND id < ? AND what LIKE '% events'"
    )
    is_whole = database.execute(gap, [run, noted_before]).fetchone() is None
    return [as_entry(row) for row in sorted(rows, key=lambda row: row["id"])], is_whole


def _first_id(database: sqlite3.Connection, run: int, t: float) -> int:
    """Of the deciding entries from this moment on. No index goes by time, so it is bisected."""
    query = f"SELECT run, t FROM events WHERE id >= ? AND {_DECIDING} ORDER BY id LIMIT 1"

    def is_reached(event_id: int) -> bool:
        row = database.execute(query, [event_id]).fetchone()
        return row is None or (row["run"], row["t"]) >= (run, t)

    newest = database.execute("SELECT max(id) FROM events").fetchone()[0] or 0
    return bisect_left(range(newest + 1), True, key=is_reached)


class History:
    """Ask for times that never go back."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._entries, self._mode = deque(entries), "starting"
        self._reasons: dict[str, Reason] = {}
        self._faults: set[str] = set()
        self._trains: set[int] = set()
        self._decision = Decision(Relays(), frozenset())

    def at(self, t: float) -> Decision:
        while self._entries and self._entries[0].t <= t:
            self._take(self._entries.popleft())
            moved = {name: not getattr(AT_REST, name) for name in self._reasons}
            relays = Relays() if self._mode == "starting" else AT_REST._replace(**moved)
            self._decision = Decision(relays, frozenset(self._faults))
        return self._decision

    def as_then(self, today: State) -> State:
        """A replayed state, with the verdicts that were stored in place of its own."""
        then = self.at(today.t)
        reasons = _STARTING if self._mode == "starting" else self._reasons
        if then == Decision.of(today):
            is_moved_by_test = today.relays != without_test(today)
            return today if is_moved_by_test else today._replace(reasons=dict(reasons))
        return today._replace(
            mode=self._mode,
            relays=then.relays,
            reasons=dict(reasons),
            faults=tuple(sorted(then.faults)),
            trains=tuple(sorted(self._trains)),
            unwatched=tuple(n for n in today.unwatched if n not in self._trains),
            proof_relay=None,
        )

    def _take(self, entry: Entry) -> None:
        match entry.kind, entry.what:
            case "command", _:  # a restart, after which the journal starts from rest again
                self._reasons, self._faults, self._trains = {}, set(), set()
            case "mode", mode:
                self._mode = mode
            case "fault", "raised":
                self._faults.add(entry.subject)
            case "fault", "cleared":
                self._faults.discard(entry.subject)
            case "relay", _ if entry.reason and entry.subject in Relays._fields:
                self._reasons[entry.subject] = entry.reason
            case "relay", _:
                self._reasons.pop(entry.subject, None)
            case "train", "a train is passing":
                self._trains.add(_track(entry))
            case "train", _:
                self._trains.discard(_track(entry))


def _track(entry: Entry) -> int:
    return int(entry.subject.removeprefix("track ")) - 1
