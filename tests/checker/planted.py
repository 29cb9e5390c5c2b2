"""Faults to plant in the core, each of which keeps a relay energised that must be released."""

from kszp.core.controller import Controller
from kszp.core.inputs.contacts import Contacts
from kszp.core.vehicles import Vehicles


def sees_no_vehicle(monkeypatch):
    monkeypatch.setattr(Vehicles, "step", lambda *_: None)


def finds_no_fault(monkeypatch):
    """It also forgets the checker's own."""
    monkeypatch.setattr(Controller, "_faults", lambda *_: ())


def hears_no_notice(monkeypatch):
    step = Contacts.step

    def deaf(self, t, last_t, read):
        step(self, t, last_t, read._replace(notice=False))

    monkeypatch.setattr(Contacts, "step", deaf)


def is_always_reset(monkeypatch):
    faults = Controller._faults
    monkeypatch.setattr(Controller, "_faults", lambda *given: faults(*given[:-1], True))
