"""What the railway tells the detector, reduced to values that are plainly true or false.

The inputs say that a train is approaching (the *notice*), that the road is closed, that a track
section is occupied, and so on. An input that can't be read keeps its value for a moment, and then
takes its *restrictive* value: the one that makes the detector signal sooner, and hide less.

`contacts.py` does this for wired contacts, and times the reset button. At a site with a link to
APPS, the crossing's own signalling computer, `apps.py` then replaces four of those inputs with what
the telegrams say. `sections.py` turns the result into the two facts that the train rules need:
which tracks may have a train, and whether one may come on to the road.
"""
