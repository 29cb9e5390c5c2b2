"""The core decides which relays signal. It has no I/O and no clock.

About ten times a second the caller hands `Controller.step` a *scan*: the time, and all that the
sensors and contacts gave in one polling cycle (`scan.py`). It gets back a *state*: each relay's
position, the reason for it, the faults and the journal's events (`state.py`). The same scans always
give the same states, so the live loop, the replay and the simulator all use this one call.

The core never asks whether a vehicle is there. It asks where the road is proved empty. A *spot* (a
"watched place" in the manual) is one place where the smallest obstacle could be. It is *covered*
until a sensor proves it empty, so doubt counts as an obstacle. *Evidence* is which spots are
covered, since when, and which tracks have a train. A *verdict* is what the timers make of that: a
vehicle is present, or it is stationary. Each scan goes through these stages:

    inputs/          what the railway says: notice, closed road, track sections
    beams/, rays/    beams' levels and scanners' echoes become evidence
    evidence.py      the boundary: nothing after it knows a beam or a ray
    vehicles.py      evidence becomes verdicts
    faults.py        links and relays that do not work
    outputs.py       verdicts and faults become relays, each with its reason
    journal.py       what has changed becomes events

Start with `Controller.step` in `controller.py`. A set of spots, beams or points is an integer with
one bit for each, so `a & ~b` means "those in a but not in b". Whatever lasts from one scan to the
next is declared as `checkpointing.py` explains. Numbers such as V2 name the rules in
docs/reference/rules.md.
"""
