"""Turns the levels of microwave beams into evidence.

Every receiver hears every transmitter, and each such pair is a *beam*, with a level from 0 to 1023
on each of two channels. A beam is *open* when both levels are high, *blocked* when one is low, and
*unknown* when it has no good reading. It is *dark* until two readings running have proved it open.
A spot is covered while all the beams that an obstacle there would cut are dark.

Ice and snow can weaken a beam a hundredfold. So each beam has one of four *ranges*, which sets its
thresholds: 0 for a strong signal, and 3 for the weakest. The ranges follow the weather, and most of
the care here goes into making sure that they never follow a vehicle instead.

Start with `evidence.py`, which holds these together:

    layout.py, ranges.py    which bit is which beam, and each range's thresholds
    channels.py             levels become open, blocked or unknown beams
    ranging.py              each beam's range follows its level when open (`open_level.py`)
    stray_signal/           keeps a beam blocked when the signal past a vehicle grows
    snowfall.py             opens a beam that snow weakened while it was blocked
    setup.py                the ranges that a technician forces
    trains/                 which dark beams are a train's
    passing_vehicles.py     vehicles that drive on beyond the clearance
    long_blocked.py         beams that need cleaning
    missing_readings.py     which device is at fault when beams have no reading
"""
