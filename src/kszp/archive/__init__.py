"""What is kept on disk: the archive, the saved state, and traces.

The *archive* is one SQLite file in the data folder. It holds the *journal*, which is the list of
events, and the scans, from which any moment can be played back.

    controller -> feed.py -> writer.py -> store.py -> archive.sqlite -> journal.py, stretches.py

`feed.py` runs beside the controller. It numbers every event and scan, so that a gap is noticed.
`writer.py` runs in the terminal's process. It gathers the scans into *chunks* of 15 or 60 s, each
of which opens with a checkpoint, and it holds on to what the disk will not take. `store.py` has the
transactions, and `pruning.py` drops what is old. No verdict ever waits for any of them.

`journal.py` reads events back, and `stretches.py` scans. A cabinet's clock may be wrong, so the
order of events and their age never depend on it. `clock_corrections.py` works out the true times.

The *saved state* (`saved_state.py`) is the little that must outlive a restart: the beams' ranges,
the latched faults, and the count of switch-offs. `traces/` has scans as text files.
"""
