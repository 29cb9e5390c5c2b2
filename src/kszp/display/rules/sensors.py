"""The title and the meaning of each rule on beams (B) and scanners (L)."""

from kszp.messages.text import tr

TEXTS = {
    "B1": (
        tr("Blocked and open beams", context="rule"),
        tr(
            "A beam is blocked or open by its level and by the thresholds of its range. Between "
            "the two thresholds it stays as it was. It is open only if both channels say so."
        ),
    ),
    "B2": (
        tr("The range follows a fading signal", context="rule"),
        tr(
            "When snow or dirt has kept an open beam's level low for 60 s, the beam goes to the "
            "next, more sensitive range. It takes at most one such step in 300 s."
        ),
    ),
    "B3": (
        tr("A change of range never hides a vehicle", context="rule"),
        tr(
            "A beam's range follows only its open readings, and goes back in about 4 s when the "
            "signal returns. If the signal returns under a standing vehicle, the neighbouring "
            "beams show this, and the beam stays blocked."
        ),
    ),
    "B4": (
        tr("Setup modes", context="rule"),
        tr(
            "While the detector is switched off, the technician can force a range or have the "
            "ranges found. This can tune a standing vehicle away, so the zone must be clear. Setup "
            "ends after 30 minutes, on a reset, on the command R, or when the detector is switched "
            "on."
        ),
    ),
    "B5": (
        tr("Weak beams and pre-failure", context="rule"),
        tr(
            "An open beam is weak when its level is under 4 in the most sensitive range. After 300 "
            "s of that it is in pre-failure, and its sensors need cleaning or aligning."
        ),
    ),
    "L1": (
        tr("What a ray proves", context="rule"),
        tr(
            "A scanner's ray proves that the road is empty up to its echo, and no further. A ray "
            "whose background has vanished proves nothing, because something dark may be in the "
            "way."
        ),
    ),
    "L2": (
        tr("A place that is not proved empty is covered", context="rule"),
        tr(
            "A place that no ray or beam proves empty counts as a vehicle, whatever hides it. Any "
            "sensor can prove a place empty, but none overrules what another one sees."
        ),
    ),
    "L3": (
        tr("People and small things", context="rule"),
        tr(
            "Scanners find a person, a fallen load or a dark car by echoes that stay in one place. "
            "Such a thing counts only once it is stationary, so people who walk across raise "
            "nothing."
        ),
    ),
    "L4": (
        tr("High trailers", context="rule"),
        tr(
            "Two things that stand on opposite sides of a track, in one lane and up to 12 m apart, "
            "may be the wheels of a high trailer. They count as a vehicle in the clearance."
        ),
    ),
    "L5": (
        tr("Snow, rain and sun", context="rule"),
        tr(
            "Brief, narrow echoes from snow, rain or the sun give no verdict and no fault. A "
            "scanner that has them on over a fifth of its rays no longer proves the road clear."
        ),
    ),
    "L6": (
        tr("A faulty scanner", context="rule"),
        tr(
            "A scanner is at fault when it gives no new scan for 0.5 s, reports an error, is "
            "blind, or has been knocked round. Its rays then prove nothing, and the other scanners "
            "go on."
        ),
    ),
    "L7": (
        tr("How scanners recognise a train", context="rule"),
        tr(
            "A train is a body that comes along a track from beyond the road, under notice or on a "
            "closed road, while its section is occupied. It hides only a part of its own track, "
            "and the other tracks stay watched."
        ),
    ),
    "L8": (
        tr("Teaching the background", context="rule"),
        tr(
            "Teaching records what the scanners see on the empty crossing. It is allowed only "
            "while the detector is switched off or stopped. Inside the zone, the background never "
            "changes by itself."
        ),
    ),
}
