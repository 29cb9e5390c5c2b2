"""The relays' proof test, for the page and for programs."""

import time
from typing import Any

from kszp.archive.proof_tests import DAY_S
from kszp.core.state import State
from kszp.display.events import event_text
from kszp.files.times import format_utc
from kszp.messages.language import Language
from kszp.site.config.wiring import coil_readbacks
from kszp.terminal.web_side.backend import Backend


def proof_test_object(language: Language, backend: Backend, state: State) -> dict[str, Any] | None:
    """None for a site that has no relay of its own."""
    if not backend.has_relays:
        return None
    tests, days = backend.proof_tests, backend.site.terminal.proof_test_days
    passed, result = tests.last_pass, tests.last_result
    return {
        "relay": state.proof_relay,
        "overdue": tests.is_overdue(time.time(), days, state.t),
        "failed": tests.has_failed,
        "passed_utc": passed and format_utc(passed.utc),
        "due_utc": passed and format_utc(passed.utc + days * DAY_S),
        "result": result and event_text(language, result),
        "coil_readbacks": coil_readbacks(backend.site.modules),
    }
