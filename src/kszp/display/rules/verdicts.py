"""The title and the meaning of each rule on vehicles (V) and relays (O)."""

from kszp.messages.text import tr

TEXTS = {
    "V1": (
        tr("The smallest obstacle", context="rule"),
        tr(
            "The detector finds anything of 3.2 by 1.42 m or more that stands on the road in the "
            "zone, at any heading. A vehicle is present for as long as the sensors can't rule one "
            "out."
        ),
    ),
    "V2": (
        tr("A stationary vehicle", context="rule"),
        tr(
            "A vehicle is stationary when it has stood in one place for 9.5 s under notice, or for "
            "19 s with no notice. The time that it stood before the notice counts."
        ),
    ),
    "V3": (
        tr("A long, slow vehicle is moving", context="rule"),
        tr(
            "A vehicle of 24 m at 8 km/h covers one place for over 11 s, but it is moving. So "
            "while beams keep changing, the verdict may wait: 3 s at the most, unless the site "
            "sets another time."
        ),
    ),
    "V4": (
        tr("In the clearance or outside it", context="rule"),
        tr(
            "The clearance is the part of the road within 3.26 m of the outer tracks' axes. When "
            "the sensors can't tell whether a vehicle is in it, the vehicle counts as in it."
        ),
    ),
    "V5": (
        tr("A train is not a vehicle", context="rule"),
        tr(
            "A train raises no alarm, but it must prove that it is one: its section is occupied, "
            "and it blocks the beams across its track in order. A vehicle that was seen to drive "
            "in is remembered, and no train hides it."
        ),
    ),
    "V6": (
        tr("Start-up", context="rule"),
        tr(
            "At the start, the controller keeps all relays released until it has read its sensors, "
            "which takes under 1 s. It takes whatever is on the crossing then to have stood there "
            "for a long time."
        ),
    ),
    "V7": (
        tr("A brief reflection clears nothing", context="rule"),
        tr(
            "A reflection can make a blocked beam read open for an instant. So it takes two open "
            "readings in a row to restart a vehicle's time, and 0.5 s of them to lift a verdict."
        ),
    ),
    "V8": (
        tr("A vehicle that shuffles in the clearance", context="rule"),
        tr(
            "A vehicle that drives back and forth never stands in one place for long. It still "
            "counts as stationary when the clearance has been occupied for 60 s with nothing "
            "passing through. The site may set another time."
        ),
    ),
    "O1": (
        tr("Pre-alarm: relay PT", context="rule"),
        tr(
            "PT drops while a vehicle is stationary in the clearance, with or without a notice. It "
            "also drops while the alarm is on."
        ),
    ),
    "O2": (
        tr("Alarm: relay T", context="rule"),
        tr(
            "Under notice, T drops when a vehicle is stationary in the clearance. It also drops "
            "for a moving vehicle there, once the time allowed for leaving the crossing (the alarm "
            "time) is over. The alarm stays until the whole zone is clear, or the notice ends."
        ),
    ),
    "O3": (
        tr("Speed limit of 20 km/h: relay SSP", context="rule"),
        tr(
            "Under notice and with no alarm, SSP drops when a vehicle is stationary in the zone "
            "but outside the clearance. It stays down until the whole zone is clear, or the notice "
            "ends."
        ),
    ),
    "O4": (
        tr("Zone obstructed: relay KzP", context="rule"),
        tr(
            "KzP drops while a vehicle is stationary anywhere in the zone. It also drops while the "
            "alarm is on."
        ),
    ),
    "O5": (
        tr("Hold the exit blockers: relay B", context="rule"),
        tr(
            "B drops while the road is closed and a vehicle is present. The exit road blockers "
            "then stay down, so that the vehicle can leave."
        ),
    ),
    "O6": (
        tr("Clean the sensors: relay KDzL", context="rule"),
        tr(
            "KDzL is energised when a beam or a scanner's view has been blocked for over 30 s, and "
            "no vehicle or train explains it. It is also energised during a pre-failure."
        ),
    ),
    "O7": (
        tr("Pre-failure: relay PO", context="rule"),
        tr(
            "PO drops while a beam has been weak for 300 s, or a scanner reports a dirty window. "
            "The detector still works, but the sensor needs care."
        ),
    ),
    "O8": (
        tr("Heating: relay VO", context="rule"),
        tr(
            "VO switches the sensors' heating on when a beam is weak and the air is below "
            "freezing. The technician can also force the heating on or off for 30 minutes."
        ),
    ),
    "O9": (
        tr("Emergency opening", context="rule"),
        tr(
            "During an emergency opening, T, PT and SSP stay energised, but detection goes on. "
            "When the opening is cancelled, whichever of them is due drops at once."
        ),
    ),
    "O10": (
        tr('Announcement "clear the crossing": relay RVG', context="rule"),
        tr(
            "RVG is energised when a vehicle has been present under notice for 1 s. It starts the "
            "announcement that a train is coming."
        ),
    ),
    "O11": (
        tr('Announcement "do not stop here": relay RVG1', context="rule"),
        tr(
            "RVG1 is energised while a vehicle is stationary and there is no notice. It starts the "
            "announcement that stopping on the crossing is forbidden."
        ),
    ),
    "O12": (
        tr("Flasher: relay M", context="rule"),
        tr(
            "M pulses once a second while any of T, PT, SSP, KzP and KDzL signals. It makes the "
            "lamps on the attendant's panel flash."
        ),
    ),
    "O13": (
        tr("Detector healthy: relay KI", context="rule"),
        tr(
            "KI drops while there is any fault whose code begins with H or L. A warning, whose "
            "code begins with P, does not drop it."
        ),
    ),
    "O14": (
        tr("Switching the detector off", context="rule"),
        tr(
            "Switching off changes no verdict and no relay: the crossing's wiring ignores the "
            "detector for that time. Each switch-off is logged and counted."
        ),
    ),
    "O15": (
        tr("Power supply: relay KF", context="rule"),
        tr(
            "KF drops when the charger or a feeder has failed, or when the contact of one of them "
            "can't be read. It is energised again when all three read healthy."
        ),
    ),
}
