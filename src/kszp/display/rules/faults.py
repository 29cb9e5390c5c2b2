"""The title and the meaning of each rule on faults (F), the checker (C) and APPS (A)."""

from kszp.messages.text import tr

TEXTS = {
    "F1": (
        tr("A reading is good for 0.5 s", context="rule"),
        tr(
            "When a beam has had no new reading for 0.5 s, it is unknown, and there is a fault. "
            "One lost reply is only counted. Detection goes on with the other beams."
        ),
    ),
    "F2": (
        tr("An unknown beam counts as blocked", context="rule"),
        tr(
            "A beam that can't be read never proves that the road is clear. A verdict that rests "
            "on such a beam says that the crossing is not proved clear, and not that a vehicle is "
            "seen."
        ),
    ),
    "F3": (
        tr("The channels disagree", context="rule"),
        tr(
            "If one channel says that a beam is open and the other says that it is blocked, the "
            "beam is blocked. After 1 s of that there is a fault, which needs a reset."
        ),
    ),
    "F4": (
        tr("An input that can't be read", context="rule"),
        tr(
            "An input that can't be read keeps its value for 0.5 s. Then it takes the safer one: "
            "notice, road closed, section free, no emergency opening, detector switched on."
        ),
    ),
    "F5": (
        tr("How faults clear", context="rule"),
        tr(
            "A link fault clears by itself after 1 s of good replies. A latched fault stays, even "
            "through a restart, until its cause has gone and you hold the reset button for 0.5 to "
            "10 s. A reset lifts no alarm."
        ),
    ),
    "F6": (
        tr("Relays are read back", context="rule"),
        tr(
            "A relay whose real state differs from its command for over 0.5 s is a fault, which "
            "needs a reset. A relay module that gets no command for 1 s releases its relays."
        ),
    ),
    "F7": (
        tr("A transmitter emits out of turn", context="rule"),
        tr(
            "The receivers also listen at a moment when no transmitter should emit. A signal at "
            "that moment could pass for an open beam, so the beam is unknown, and there is a fault "
            "that needs a reset."
        ),
    ),
    "F8": (
        tr("The proof test of the relays", context="rule"),
        tr(
            "The proof test moves each wired relay in turn, and checks that it follows. It runs "
            "only while the detector is switched off, there is no notice, the road is open and "
            "every relay is at rest."
        ),
    ),
    "C1": (
        tr("The checker", context="rule"),
        tr(
            "A second, simpler program reads the same sensors as the main one. If it finds for 1 s "
            "that T, PT or KI must be released and the main program disagrees, the relay is "
            "released, and fault H0E02 is raised."
        ),
    ),
    "A1": (
        tr("Which APPS computer is believed", context="rule"),
        tr(
            "The controller believes an APPS computer while both its channels are heard, and both "
            "say that it is active and healthy. A channel that gives no good telegram for 0.9 s is "
            "a link fault."
        ),
    ),
    "A2": (
        tr("APPS channels disagree", context="rule"),
        tr(
            "Where the channels of APPS report different inputs, the controller takes the safer "
            "value. If they differ for over 1 s, there is a fault, which clears by itself."
        ),
    ),
    "A3": (
        tr("No usable APPS computer", context="rule"),
        tr(
            "When no APPS computer is usable, the standby has 0.5 s to take over. After that the "
            "controller acts as if a train were approaching, and raises fault H1DFF."
        ),
    ),
    "A4": (
        tr("Remarks on APPS", context="rule"),
        tr(
            "Only the detector's own contact switches it off. If APPS says otherwise, or says that "
            "its computer or flasher is not healthy, this is shown and logged, but it is no fault "
            "of the detector."
        ),
    ),
}
