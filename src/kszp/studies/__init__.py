"""Runs of the controller on the simulator, in virtual time, and what is learnt from them."""
