"""The physics between the bodies on the crossing and what a sensor measures.

`radio` gives each microwave beam's level. A body that cuts a beam lets a small stray signal past,
which the code calls its `leak`. Rain, snow and ice weaken the beams, and moving metal adds
reflections. All its constants are assumed, since no real sensor was measured.

`optics` gives a laser scanner's distances; start there for scanners. `shapes` says what a body is
at the scanner's height, such as two legs or a trailer's wheels, and `scenery` builds the fences and
huts that make the background. `ray_casting` finds where each ray meets them, and `weather_echoes`
ends some rays early on snow, rain or sunlight.

Nothing here knows registers, protocols or faults: `kszp_sim.devices` adds those.
"""
