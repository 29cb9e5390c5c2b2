"""Measuring misses and false alarms, by playing thousands of random trials in virtual time.

A trial is a small scenario. The simulator makes it from the campaign's seed and the trial's number
alone (`kszp_sim.trials`), so any trial can be played again, and the results do not depend on how
many processes shared the work. There are two families of trial:

- A single trial has one obstacle, or only traffic, or only trains. `single_trials.py` plays it,
  and judges the controller beside two simple detectors that get the same beams.
- A life is a stretch of a crossing's life in which troubles are combined: weather, trains, lost
  readings, a restart. `life.py` plays it, and cuts a failure down to the troubles that it needs.

`run.py` is the place to start reading. It has `jobs.py` share the trials among the cores, and adds
up what comes back in `results.py` and `life_results.py`, with the bounds of `confidence.py`. It
saves each failure as a scenario that `kszp sim` can play. `report.py` makes the tables and charts.
"""

# How many trials of each part are run when no part is named. Traffic is counted in hours.
USUAL_COUNTS = {
    "stalls": 2000,
    "faults": 100,
    "thaws": 0,
    "trains": 100,
    "life_stalls": 500,
    "life_closures": 200,
    "hours": 5,
}
