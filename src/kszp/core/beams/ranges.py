"""The thresholds of the four ranges, from 0 to 3 (rules B1 and B2)."""

import math

from kszp.core.scan import MAX_LEVEL

BLOCKED_UP_TO = (128, 32, 8, 2)
OPEN_FROM = (192, 48, 12, 3)
NEXT_BELOW = (320, 64, 20, 0)  # an open level below this calls for the next, more sensitive range
PREVIOUS_FROM = (math.inf, 240, 60, 15)  # and one from this up, for the range before
HIGHEST = (MAX_LEVEL, *NEXT_BELOW[:-1])  # the most that a settled beam reads in each range
LAST_RANGE = 3
WEAK_BELOW = 4  # an open beam below this in the last range is weak (B5)
