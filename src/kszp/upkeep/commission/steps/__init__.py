"""The steps of the acceptance. `procedure.py` runs them in order.

Each takes an `Observer`, prompts the technician, and yields a `Check` for every line of the record.
If the layout does not allow a check, the step leaves a note and asks for nothing.

    File                  `--steps`  What it proves
    switch.py                        The detector is switched off first, and on again at the end
    beam_levels.py        levels     Every beam is strong enough, and its two channels agree
    beam_walk.py          walk       The sensors' addresses match their places
    post_heights.py       height     The posts are as high as they must be
    scanner_health.py     scanners   Each scanner works, is set as planned, and sees its background
    scanner_walk.py       walk       Each scanner sees a person wherever it should
    scanner_agreement.py  walk       Two scanners put that person in the same place
    scanner_tilt.py       height     The scanners' planes are low enough in all four corners
    stalls.py             stalls     A standing car or person drops the right relays in time
    scanner_cables.py     cables     A lost scanner gives its own fault code
    inputs.py             inputs     Each input is wired to its own channel
    simulated_relays.py              In a rehearsal, every relay passes the proof test

`positions.py` works out where the car and the technician should stand.
"""
