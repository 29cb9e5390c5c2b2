"""Figures about a layout, worked out from its geometry and its coverage proof.

These files only measure. `kszp.planning.warnings` decides which figures are too poor, and
`kszp.planning.check` prints them. A set of beams or of spots is an integer, with one bit for each.

    road_traffic.py      which spots a car, a long vehicle or a walker covers, and for how long
    beam_redundancy.py   how many beams guard each place, and which spots depend on one sensor
    loss_with_train.py   what a lost transmitter or receiver costs while a train passes
    visibility.py        which places one scanner sees, and which a train hides
    scanner_analysis.py  the same for all the scanners, and after the loss of one
    scanner_maps.py      those results as maps
"""
