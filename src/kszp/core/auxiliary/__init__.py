"""The two relays that have nothing to do with vehicles.

`heater.py` decides when relay VO heats the sensors, and `supply.py` when relay KF reports that the
power supply has failed. Neither reads any evidence, and no verdict depends on them. The controller
steps each once a scan. `outputs.py` sets VO together with the other relays, while KF stands apart
in the state because a site need not wire it.
"""
