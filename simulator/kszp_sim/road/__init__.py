"""What moves or stands on the crossing.

Everything is a `geometry.Body`: a rectangle seen from above, with the share of a beam that gets
past it and with how it looks to a scanner. `geometry.CrossingGeometry` says where the lanes, the
signals and the clearance are. Start with that file.

Four files make bodies. In `traffic`, vehicles follow each other along a lane, wait at a red signal
and stall. `people` has pedestrians, cyclists and birds. `trains` has trains that keep to the script
whatever the signals say; those with drivers are in `kszp_sim.railway`. `recorded` plays traffic
from a file.

`ground_truth` watches the bodies, and says whether what is really there called for a verdict.
"""
