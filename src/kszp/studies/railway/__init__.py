"""Studies of the simulated railway line around a crossing, for `kszp line`.

These are worked out from the line's file and the site's geometry. The controller does not run.

`notice.py` asks whether the approach, the stretch of track on which a train gives notice, is long
enough for road users to clear the crossing. `margins.py` builds on it, and asks how late a vehicle
may stall for the alarm still to stop each kind of train. `margins_report.py` words the answer.

`maintenance.py` has the simulator go through the checks that a technician makes on a line's track
circuits and signals, and turns them into a record.
"""
