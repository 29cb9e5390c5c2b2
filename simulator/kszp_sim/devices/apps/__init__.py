"""A simulated APPS: the crossing's signalling computer, which the controller reaches over UDP.

`computers` is the main and the standby computer, with two channels each. A channel signs its
telegrams, and checks that the controller's are fresh. Start there.

`network` sends the telegrams on time, and delays, loses, corrupts or replays them as the script
says. Neither file does any I/O. `sockets` puts the network on real UDP sockets.
"""
