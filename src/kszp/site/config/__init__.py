"""The readers and the writer of the site file.

`site_file.load_site` is the way in. It reads the sensors, the timing and the terminal's settings
itself, and hands each larger table to the file of that name: `crossing`, `scanners`, `lines`,
`wiring` and `apps`. `wiring` gets each module's register map from `profiles`. Every reader takes a
`kszp.files.table.Table`, and returns plain data of `kszp.site.model` or raises an InputError that
names the key.

A file that one release accepts must open in every later one, with the same checksum. So a new check
on an old key has to be a warning, in `kszp.planning`, and not an error here.

`writer` goes the other way, for the copies of a site that go with a recording or a simulation.
"""
