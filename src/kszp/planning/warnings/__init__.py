"""The warnings about a layout that is covered, but would raise false alarms or miss something.

A warning is one sentence that says what would go wrong, and what to change. It never fails
`kszp check`, but `kszp design` searches until it has none. So a warning about beams is a
`Weakness`, which also tells the search what kind of beam would mend it.

    beams.py             tries road traffic on a layout of beams. Start here
    beams_and_trains.py  tries trains on it
    weakness.py          the kinds of weakness, and the distances by which they are judged
    scanners.py          gaps in what all the scanners see together
    mounting.py          one scanner's place, height and figures
    narrow_tracks.py     one warning alone, for a command that needs no others
    beam_wording.py, scanner_wording.py   the sentences
"""
