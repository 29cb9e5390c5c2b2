"""Modules that come with another user's settings, or with another firmware."""

from dataclasses import replace

import pytest
from pymodbus.pdu import ExceptionResponse

from kszp.api import load_site
from kszp.field.modbus import frames
from kszp_sim.devices.cabinet import Devices
from kszp_sim.script.model import DeviceFault, Script
from kszp_sim.world import World
from tests.helpers import proved
from tests.wired import wired

BOUGHT = "bought-modules"
WB, TM, CONTACTS_ONLY = 1, 2, 4
# Each keeps T, which is on channel 1, energised for longer than a second.
DEFEATS = [{19: 1}, {1761: 2}, {931: 1}, {939: 0}, {8: 600}]
REUSED = {5: 1, 6: 1, 10: 4, 16: 6, 21: 2000, 114: 2, 947: 2, 1280: 1, 1729: 50, 1737: 50}
for each in DEFEATS:
    REUSED |= each
NEWER = {5, 6, 16, 19, 27, 114, *range(20, 26), *range(930, 2000)}


def started_with(seconds, prepare, *faults, each_scan=None, site=None):
    devices = Devices(World(site or proved(BOUGHT)[0], Script(faults=faults), seed=1))
    prepare(devices.modules)
    return wired(seconds, name=BOUGHT, site=site, devices=devices, each_scan=each_scan)


def releases_in_time(devices, t):
    """If the controller died just after it had energised T."""
    devices.answer(t, 4, frames.write_coils(WB, 1, (True,)).pdu)
    module = devices.modules[WB]
    return module.outputs(t)[1] and not any(module.outputs(t + 1.01))


@pytest.mark.parametrize("defeat", DEFEATS)
def test_each_of_these_would_defeat_the_release(defeat):
    devices = Devices(World(proved(BOUGHT)[0], Script(), seed=1))
    module = devices.modules[WB]
    module.registers |= {8: 1, **dict.fromkeys(range(938, 944), 1)}
    for t, changed in ((0, {}), (10, defeat)):
        module.registers |= changed
        assert releases_in_time(devices, t) == (not changed)


def test_a_reused_module_is_put_right_before_any_relay_is_energised():
    def never_unguarded(run, _state):
        module = run.devices.modules[WB]
        assert not any(module.coils.values()) or not REUSED.items() & module.registers.items()

    run = started_with(2.5, lambda m: m[WB].registers.update(REUSED), each_scan=never_unguarded)
    assert run.rests_from(2) and not run.codes and not run.bad
    assert releases_in_time(run.devices, 100)


def test_a_module_with_contacts_alone_loses_its_long_debounce_and_nothing_else():
    run = started_with(1.5, lambda m: m[CONTACTS_ONLY].registers.update({22: 2000, 27: 900}))
    held = run.devices.modules[CONTACTS_ONLY].registers
    assert (held[22], held[27], held[8]) == (50, 50, 10) and not run.codes


@pytest.mark.parametrize(
    ("lacks", "has"),
    [(NEWER, {}), ({19, *range(1728, 2000)}, {114: 2}), ({1765}, {1761: 2})],
    ids=["the oldest", "which hides what it lacks", "part of a range"],
)
def test_firmware_that_lacks_registers_works(lacks, has):
    def older(modules):
        for device in (WB, 3):
            held = modules[device].registers
            modules[device].registers = {a: held[a] for a in held.keys() - lacks} | has

    run = started_with(3, older)
    assert run.rests_from(2) and not (run.codes or run.bad or run.warnings)
    assert releases_in_time(run.devices, 100)


@pytest.mark.parametrize(
    ("exception", "code"), [(6, "H0303"), (4, "H0303"), (3, "L0651"), (0, "H0303")]
)
def test_only_no_such_address_shows_that_a_register_is_absent(exception, code):
    devices = Devices(World(proved(BOUGHT)[0], Script(), seed=1))
    devices.modules[WB].registers[19], answer = 1, devices.answer

    def evasive(t, line, pdu):
        if (pdu.dev_id, pdu.function_code, pdu.address) != (WB, 3, 19):
            return answer(t, line, pdu)
        return ExceptionResponse(3, exception, WB) if exception else None

    devices.answer = evasive
    run = wired(2.5, name=BOUGHT, devices=devices)
    assert run.codes == {code} and not any(relays["T"] for _, relays in run.real)


@pytest.mark.parametrize("silent_s", [0, 0.1, 1])
def test_all_are_proved_again_after_a_restart_however_quick(silent_s):
    restarted = []

    def restart(run, state):
        module = run.devices.modules[WB]
        last = next(
            pdu
            for _, _, pdu in reversed(run.requests)
            if pdu.dev_id == WB and pdu.function_code in (1, 15)
        )
        if state.t > 2 and not restarted and (silent_s or last.function_code == 15):
            restarted.append(state.t)
            module.restart(state.t)
            module.registers |= {19: 1, 1761: 2}
            run.devices.faults.add(DeviceFault(state.t, state.t + silent_s, "silent", WB, 4))
        elif restarted and any(module.coils.values()):
            assert module.registers[19] == module.registers[1761] == 0

    run = wired(3 + 3 * silent_s, name=BOUGHT, each_scan=restart)
    assert run.rests_from(2.8 + 2.5 * silent_s)
    assert run.codes == ({"H0303"} if silent_s > 0.5 else set())


def test_a_slow_and_lossy_line_still_gets_through_every_setting():
    site = load_site(BOUGHT)
    site = replace(
        site, lines=replace(site.lines, own=(("modules", replace(site.lines, baud=38400)),))
    )
    lossy = DeviceFault(0, 4, "lost", None, 4, share=0.05)
    run = started_with(7, lambda m: m[WB].registers.update(REUSED), lossy, site=site)
    assert run.rests_from(6) and not run.states[-1].faults
    assert releases_in_time(run.devices, 100)


def test_a_watchdog_that_our_requests_do_not_feed_is_a_fault_and_no_endless_chatter():
    devices = Devices(World(proved(BOUGHT)[0], Script(), seed=1))
    answer, ran_out_at = devices.answer, [0.0]

    def hungry(t, line, pdu):
        if (line, pdu.dev_id, pdu.function_code, pdu.address) == (4, TM, 1, 0) and t > ran_out_at[
            -1
        ] + 1:
            ran_out_at.append(t)
            devices.modules[TM].restart(t)
        return answer(t, line, pdu)

    devices.answer = hungry
    run = wired(6, name=BOUGHT, devices=devices)
    assert run.codes == {"L0671"}
    assert not any(relays["PO"] or relays["KI"] for t, relays in run.real if t > 5.3)
