"""A second, plainer program that can veto the core on relays T, PT and KI (rule C1).

It guards against a mistake in the core's code. It reads the same scans, and if it finds that one of
these relays must be released while the core keeps it energised for a second more, the relay is
released and a fault latches. It can never energise anything.

The core must find every obstacle, and soon. The checker must only never be wrong, so it can be
small: it names what is certain, seconds after the core had to, and is silent in any doubt.

It shares no code with `kszp.core`, and import-linter holds that. What looks like duplication here,
down to the constants and the geometry, is deliberate: shared code would share its mistakes.

    veto.py       which relays must be released, and the veto. Start here
    scan.py       what it reads of a scan
    signals.py    what the contacts or APPS say for certain, and where a train may be
    geometry.py   where the clearance is, and which beams an obstacle cuts
    levels.py     which beams are dark, unread, or read differently by the two channels
    beams.py      finds an obstacle whose beams all stay dark
    scanners.py   finds a metre or more of echoes that stay where they are
    faults.py     finds a sensor, link, contact or relay that is plainly out of order

`kszp.controller` applies the veto. docs/explanation/checker.md says what it does not guard against.
"""
