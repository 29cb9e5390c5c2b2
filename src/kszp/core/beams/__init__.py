"""Levels to evidence. A set of beams is an integer with one bit a beam.

channels   two channels' levels to beams that are open, blocked or unknown   B1, V7, F1-F3, F7
ranging    each beam's sensitivity, with the guards against a growing leak   B2, B3, B5
setup      the ranges that a technician forces                               B4
entries    vehicles that are seen to drive into the clearance                V5, O2
arrivals   the proof that something is a train                               V5
trains     which dark beams a train explains, for as long as it lasts        V5
evidence   all of these behind the boundary
"""
