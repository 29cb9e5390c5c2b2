"""One crossing as data: its file, its geometry, and the proof that its sensors cover it.

`config.site_file.load_site` reads a site file into a `model.Site`, which is frozen and already
checked, so no other package checks it again. `hardware` holds its modules and their wiring. Start
with `model`. Places are in metres: x runs along the road's axis, and y across it.

The rest is worked out from a `Site`, before the first scan. `geometry` gives the clearance and the
alarm time. `coverage` proves that the smallest obstacle can't hide anywhere, and lists the places
that the core must watch. `track_beams` says in which order a train cuts the beams, and `road_beams`
which sets of beams tell a vehicle from a pedestrian or a cyclist. For speed, a set of beams or of
places is an integer with one bit for each member (`bitsets`).

Two more things belong to a site. `background` keeps what its scanners see on the empty crossing,
in a file beside the site file. `seal` writes a checksum of both into the site file, so that the
controller refuses to start after a change that nobody has reviewed.

The core imports `model`, `hardware`, `geometry`, `coverage` and the two files on beams, so those
must do no I/O and hold no text for people.
"""
