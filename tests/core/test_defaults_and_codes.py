"""What goes into the core and comes out of it: defaults, codes and the machines' moves."""

import dataclasses

import pytest
from transitions import MachineError

from kszp.core import codes
from kszp.core.scan import AppsChannel, Command, Inputs, Memory, Scan, Trouble
from kszp.core.state import AT_REST, Event, Reason, Relays
from kszp.core.state_machines import LinkPhase, RangeMode, Service
from kszp.display.fault_codes import explain
from tests.helpers import Crossing


def test_relays_are_released_unless_said_otherwise():
    assert tuple(Relays()) == (False,) * 12
    assert tuple(AT_REST) == (True,) * 7 + (False,) * 5
    assert Relays._fields[:7] == ("PT", "T", "B", "KI", "SSP", "KzP", "PO")


def test_a_scan_needs_only_its_time_and_levels():
    assert tuple(Inputs()) == (False,) * 10
    assert Scan(1, (2,))[:11] == (1, (2,), None, Inputs(), 20.0, None, (), (), (), (), False)
    assert not any(Scan(1, (2,))[11:])
    assert Trouble(1, 2, "silent").error == 0
    assert AppsChannel(1) == (1, None, None, None, ())
    assert dataclasses.astuple(Command()) == (None, None, False, False)
    assert dataclasses.astuple(Memory()) == ((), frozenset(), 0, False, ())
    assert dataclasses.astuple(Reason("O1", "why")) == ("O1", "why", None, (), None, True, (), ())
    assert Event("mode", "mode", "fault").reason is None
    state = Crossing().state
    assert state.apps is None and type(state)(*state[:12]) == state


@pytest.mark.parametrize(
    "value", [Command(), Memory(), Reason("O1", "why"), Event("mode", "mode", "fault")]
)
def test_values_that_the_core_keeps_cannot_be_changed_from_outside(value):
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(value, dataclasses.fields(value)[0].name, 1)
    assert not hasattr(value, "__dict__")


def test_the_codes_of_relays():
    energised = [codes.relay(name, stuck_energised=True) for name in Relays._fields]
    assert " ".join(energised) == (
        "H1B01 H1B02 H1B03 H1B04 L1B73 L1B74 L1B84 L1B85 L1B86 L1B83 L1B87 H2011"
    )
    released = [codes.relay(name, stuck_energised=False) for name in Relays._fields]
    assert released == [*energised[:-1], "H2000"]


def test_the_codes_of_contacts():
    both_open, both_closed = (
        " ".join(codes.contact(k, both_closed=closed) for k in range(10))
        for closed in (False, True)
    )
    assert both_open == "H0C00 L0093 L0094 H2100 H1B05 H0A00 L0098 L0099 L009A L009B"
    assert both_closed == "H0C11 L1193 L1194 H2111 H1B05 H0A11 L1198 L1199 L119A L119B"


@pytest.mark.parametrize(
    ("trouble", "code"),
    [
        (Trouble(1, 0, "silent"), "H070C"),
        (Trouble(2, 0, "silent"), "H0716"),
        (Trouble(3, 0, "silent"), "H0720"),
        (Trouble(4, 0, "silent"), "H072A"),
        (Trouble(4, 0x51, "silent"), "H0303"),
        (Trouble(4, 0x71, "silent"), "H0304"),
        (Trouble(4, 0x81, "silent"), "L0381"),
        (Trouble(4, 0x90, "unguarded"), "L0690"),
        (Trouble(1, 0x1F, "frozen"), "L031F"),
        (Trouble(2, 0x0A, "stranger"), "L050A"),
        (Trouble(1, 0x12, "error", 0x14FF), "L1412"),
    ],
)
def test_the_codes_of_devices(trouble, code):
    assert codes.trouble(trouble) == code and explain(code)


def test_the_other_codes():
    beam = (10, 15)
    named = codes.disagreement(beam), codes.pre_failure(beam), codes.blocked_for_long(beam)
    assert named == ("LAFA0", "P01AF", "P02AF")
    assert (codes.out_of_turn(11), codes.apps_channel(4)) == ("H1C1B", "L0364")
    own = codes.RESTARTED, codes.SAVED_STATE_DAMAGED, codes.HELD_UP
    assert own == ("H0000", "H0E00", "H0E01")


@pytest.mark.parametrize(
    ("machine", "moves"),
    [
        (
            Service,
            {
                "starting": {"start": "in_service"},
                "in_service": {"fail": "fault"},
                "fault": {"recover": "in_service"},
            },
        ),
        (
            RangeMode,
            {
                "standard": {"force": "forced", "automate": "automatic"},
                "forced": {"force": "forced", "automate": "automatic", "end_setup": "standard"},
                "automatic": {"force": "forced", "automate": "automatic", "end_setup": "standard"},
            },
        ),
        (
            LinkPhase,
            {
                "starting": {"find": "up", "give_up": "down"},
                "up": {"lose": "changeover"},
                "changeover": {"find": "up", "give_up": "down"},
                "down": {"find": "up"},
            },
        ),
    ],
)
def test_a_machine_makes_its_own_moves_and_no_other(machine, moves):
    model = machine()
    assert model.state == next(iter(moves))
    for state, allowed in moves.items():
        assert not hasattr(model, f"to_{state}")
        for trigger in {trigger for each in moves.values() for trigger in each}:
            model.state = state
            if trigger in allowed:
                getattr(model, trigger)()
                assert model.state == allowed[trigger]
            else:
                with pytest.raises(MachineError):
                    getattr(model, trigger)()
