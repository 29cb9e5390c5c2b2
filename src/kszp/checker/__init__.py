"""Rule C1: a second opinion on relays T, PT and KI. It shares no code with `kszp.core`.

The core must find every obstacle, and soon. The checker must only never be wrong, so it can be
plain: it names what is certain, seconds after the core had to, and is silent in any doubt.

    signals    what the contacts or APPS say for certain, and where a train may be
    ground     where the clearance is, and which beams an obstacle cuts
    levels     which beams are dark, unread, or read differently by the two channels
    beams      a real placement of the smallest obstacle whose beams stay dark
    scanners   a metre or more of echoes that stay where they are, in the clearance
    faults     a sensor, link, contact or relay that is plainly out of order
    opinion    which relays must be released, and the veto if the core keeps one energised

`kszp.controller` applies the veto.
docs/explanation/checker.md says what it does not protect against.
"""
