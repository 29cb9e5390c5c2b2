"""The railway around the crossing.

A scenario with no line sets the notice itself, and its trains ignore every signal. With a line,
the loop is closed: a train occupies track circuits, those give the notice, the detector's relays
light the obstruction signals, and the driver brakes. So a run shows whether the train stops.

`line` models the line between two stations. It is a model for testing the detector and for studying
a crossing, and it controls no real signal.
"""
