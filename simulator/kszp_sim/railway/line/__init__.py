"""The line around the crossing: track circuits, the block, the crossing's signalling, and trains.

It is a model for testing the detector and studying a crossing. It controls no real signal.
Places are in metres from station A, and direction +1 leads to station B, toward the site's +y.
"""
