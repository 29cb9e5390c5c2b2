"""The rules, with no I/O and no clock: `Controller.step(scan) -> State`.

Each scan goes through the same stages, in this order:

    contacts   the signalling's inputs, restrictive when in doubt        F4, F5
    signalling four of them, where they come from APPS                   A1-A4
    beams      levels to open, blocked or unknown                        B1, V7, F1-F3, F7
    trains     which dark beams a train explains                         V5
    vehicles   which spots are not proved empty, and for how long        V1-V4, V6, V8
    ranging    each beam's sensitivity, and whether it is weak           B2-B5
    faults     codes, latching and reset                                 F1-F7
    outputs    the twelve relays, each with its reason                   O1-O13

A set of beams is an integer with one bit a beam, and a set of spots likewise.
"""
