"""The scenario file, and the judge of its expectations.

Reading takes two steps, because a scenario may be played on any site. `file.Scenario` reads the top
of the file: its duration, seed, site and line. Start there. `Scenario.script(site)` then checks the
sections against that site, and gives a `Script`. `script_reader` reads most sections, and the other
readers take one kind each: device faults, APPS events, files of traffic, and the railway.

`judge.Judge` is shown the relays and fault codes as the run goes, and settles each `expect` entry.
`titles` has the Russian for the descriptions of the bundled scenarios and lines.
"""
