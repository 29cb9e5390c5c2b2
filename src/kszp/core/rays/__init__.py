"""Turns the echoes of laser scanners into evidence (rules L1-L8).

A scanner sends out a fan of *rays*, and reports the distance to each one's first *echo*. What a ray
meets on the empty crossing is its *background*. Obstacles are found in two ways. First, a ray
proves empty the points of a grid that it passes, and a spot is covered while none of its points is
proved. So a vehicle is found by its shadow, even if it is too dark to echo. Second, an echo that
stays in one place is a *thing*: a person or a load that is too small to cover a spot.

Each scanner's scan goes through these, which `scanner.py` holds together:

    rounding.py          an echo that is near its background is made exactly that
    health.py            may this scan be believed?
    reach.py             how far each ray proves the road empty
    standing_echoes.py   echoes that stay in one place

`view.py` is their fixed geometry. Then `evidence.py`, the place to start, joins all the scanners:

    thing_spots.py       standing echoes become spots, with `trailers.py` for a trailer's wheels
    trains.py            what trains hide, with `corridor.py` to follow each along its track
    passing_vehicles.py  vehicles that drive on beyond the clearance

`teaching.py` learns the background. On the ground, x runs along the road and y across it. u is the
place along the road measured parallel to the tracks, which differs from x on a skew crossing.
"""
