"""Running the real controller against the simulator, and what is learnt from that.

The controller never imports the simulator. This package is where the two meet. A simulated `World`
says what is really on the crossing, and one of three loops carries that to the controller:

    LiveLoop            real time. The service's own loop talks to simulated devices, over
                        pseudo-terminals and loopback sockets (kszp.service.live_loop)
    LoopWithDevices     virtual time. The same requests go to the same devices, with no wires
    LoopWithoutDevices  virtual time. Scans are made straight from the world, which is quickest

In virtual time a scan is made every 0.1 simulated seconds, as fast as the computer allows.

Everything else here plays a scenario on one of these loops, or serves the simulator alone:

    simulation.py       `kszp sim`, which plays one scenario. Start reading here
    campaign/           `kszp campaign`, which plays thousands, and counts misses and false alarms
    rehearsal.py        `kszp commission --rehearse`, the acceptance of a simulated crossing
    railway/            `kszp line`, the notice, the stopping margins and the maintenance of a line
    device_server.py    `kszp devices`, the simulated devices for another program to talk to
    apps_peer.py        `kszp apps peer`, the simulated APPS with flags that are typed
"""
