"""What happens in a run and when, as plain data. Every other part of the simulator builds on it.

`model.Script` holds the road users, trains, weather, faults, commands and expectations of one
scenario. Start there. `railway` holds a line file's track circuits and signals, and the trains that
a scenario sends along that line. Nothing in a script moves or remembers: a `World` plays it.

Time comes in two forms, both in `spans`. A `Span` holds from `at_s` until `until_s`, and
`active_faults` tracks which spans hold now. A `Change` sets values at a moment, or ramps them, and
`timeline` gives their values at any time.

`common_keys` reads the keys that scenarios and line files share, such as `at_s` and `direction`.
"""
