"""Random scenarios for campaigns, and the referee of what the relays did in them.

A trial is a scenario as plain data. It depends only on the seed, its kind and its number, so a
trial that fails can be saved as a scenario file and played again.

`beam_trials` makes trials of one kind each: a stall, a thaw, a fault, traffic or a train. Start
there. `scanner_trials` adds people, small loads and dark cars. `life_trials` makes whole closures
of the crossing, in which several `troubles` meet. For those, `referee` says which relays had to be
released and when, and `shrink` cuts a failing trial down to what makes it fail. `deadlines`
says how soon any verdict must come.

Nothing here knows how the controller works. `kszp.studies.campaign` runs the trials.
"""
