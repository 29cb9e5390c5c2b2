"""Traces: a run's scans as a text file, one JSON object to a line.

A scan is all that the controller is told at one moment, and the controller has no clock of its
own. So the same scans always give the same verdicts, and a trace explains any alarm. A *recording*
is a trace that a run wrote of itself. It also holds what that run decided.

`reader.py` turns lines into scans, with `values.py` to check each key, and `writer.py` turns scans
into lines. Each line holds only what has changed since the one before. `recorder.py` keeps the file
of a live run, whatever the disk does.

A trace that starts in mid-run opens with a *checkpoint*, which is the controller's whole state at
that moment (`checkpoint.py`). `decisions.py` compares the stored verdicts with today's.
"""
