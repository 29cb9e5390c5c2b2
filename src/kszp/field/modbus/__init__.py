"""The four RS-485 lines, on which the controller is the only Modbus RTU master.

Line 3 starts the sensors' measurements (`sweeps`). Lines 1 and 2 each read one of every sensor's
two channels (`sensor_polling`, with the register map in `sensor_registers`). Line 4 reads the
contacts and writes the relays (`module_polling`, with a `module_link` for each module). One pass
over a line's devices is a polling cycle, and `cycle_time` says whether it is short enough.

The polling code has no I/O. It is written as generators, each of which yields a `frames.Request`
and is sent back a `frames.Answer`. `line.Line.talk` runs such a generator on a real port: it keeps
the silence between frames (`gap`), waits for each reply, and tells `line_log` of it.

Two facts explain most of the code:

- A Modbus reply does not say which request it answers. After a miss, a late reply could pass for a
  fresh one, so the device must first prove that none is left.
- A dead controller releases the relays only through each module's watchdog. So no relay is
  energised until the watchdog and the module's other settings are proved (`module_settings`). Any
  request may feed a watchdog, so the line must have no other master, and a module that will not
  release is sent nothing.

Start at `frames.py`, and then read `sensor_polling.py`. docs/reference/lines.md has the timings.
"""
