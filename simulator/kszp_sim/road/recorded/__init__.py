"""Traffic from a file: SUMO's floating-car output, or a survey's trajectories in CSV.

A file may be far larger than memory, so it is always read as a stream. `source` tells the format,
and has `sumo_output` (with `xml_tags`) or `survey_sheet` turn it into `rows`. A row is one road
user at one moment. `sizes` knows how large each kind of road user is, and `coordinates` places the
file's metres or degrees on the crossing.

The file is read before the run and again during it. `validation.read_recording` goes through all
of it first, so that every mistake is reported before the run starts. Start there. Then `playback`
reads a little ahead of the world's time, and moves each body evenly from one row to the next.

`sumo_generator` runs SUMO to make such a file, for `kszp traffic`.
"""
