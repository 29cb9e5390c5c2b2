"""The line between two stations: track circuits, the block, the crossing's signalling, and trains.

`line_file` reads the line, and `simulation.Railway.step` moves all of it on. Start with that step.
In each step, things act in this order:

1. `stations` send out the trains that are due, and each `train` moves as its `driver` intends.
2. Their axles shunt the rails. Each `track_circuit` works out its receiver's voltage by `rails`.
3. The `block` turns the occupied circuits into aspects and `cab_codes`. A `track` joins the two.
4. `approach` gives the notice, and `crossing_signalling` works the barriers and the road blockers.
   It also passes the detector's relays on to the obstruction signals and the radio.
5. Each driver looks and listens, and acts a reaction time later.

`outcome` records stops and collisions, and `scene` describes the line for the terminal's drawing.
`margins` works out by arithmetic whether a train can stop, `adjustment` chooses a circuit's
voltage, and `verify` runs the maintenance checks.

Places are in metres from station A. Direction +1 leads to station B, toward the site's +y.
"""
