"""Tells a train from an obstacle, by the beams (rule V5).

A train cuts the same beams as a stalled lorry, and must raise no alarm. But taking something for a
train is the one way to hide a vehicle, so nothing counts as a train without proof. Three things are
asked, and if any of them fails the dark beams count as an obstacle:

    vehicle_entry.py   Is a vehicle known to be in the clearance? Then there is no train.
    arrival.py         Did it come in along the track, cutting beams in a train's order?
    track_group.py     Does it go on cutting only the beams that parts of a train can cut?

`tracker.py` asks these for every track, and works out which spots the trains hide. Start there.

A *passer-by* is a pedestrian or a cyclist. Several of them can darken beams in almost any order, so
a set of beams is *slight*, and proves nothing, if one passer-by could cut it. Which beams a train
or a passer-by can cut is worked out beforehand, in `kszp.site`.
"""
