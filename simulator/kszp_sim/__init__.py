"""A simulated crossing: traffic, trains, weather, and the devices that the controller polls.

A run starts from a scenario file. `scenario` reads it into a `script`, which is plain data that
says what happens and when. `world.World` plays the script in steps of 0.05 s, so a seed fixes the
result at any pace. It moves the vehicles and people of `road`, and the trains and signals of
`railway`. At each moment it offers a list of rectangles, the *bodies* on the crossing. Start there.

`sensing` turns the bodies into beam levels and laser distances. `devices` puts those into
registers and telegrams, adds the script's faults, and serves them in memory or on pseudo-terminals
and loopback sockets. The controller meets the simulator only there, as it would meet hardware.

`controls` lets the terminal's page change a running world, and `technician` does the tasks that
commissioning sets. `trials` makes random scenarios for campaigns, and referees them.

The simulator takes the site's figures from the controller's packages, and none of their reasoning.
Its geometry and register maps repeat the controller's on purpose, so that a mistake on one side
shows up on the other.
"""
