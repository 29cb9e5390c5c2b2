import re
from pathlib import Path

from kszp.api import Inputs, Relays
from kszp.core import codes
from kszp.core.scan import Trouble
from kszp.display.fault_codes import explain
from kszp.site.hardware import MODULE_SOURCES

DOCS = Path(__file__).parents[2] / "docs"
FIXED = {
    codes.RESTARTED,
    codes.SAVED_STATE_DAMAGED,
    *codes.LINE_DEAD.values(),
    codes.HELD_UP,
    codes.APPS_DOWN,
    codes.APPS_COMPUTERS_AT_ODDS,
    *codes.APPS_CHANNELS_AT_ODDS.values(),
    *map(codes.apps_channel, range(1, 5)),
    *map(codes.no_answer, MODULE_SOURCES[:4]),
    *(codes.contact(k, both_closed=b) for k in range(len(Inputs._fields)) for b in (False, True)),
    *(
        codes.relay(name, stuck_energised=on)
        for name in (*Relays._fields, "KF")
        for on in (False, True)
    ),
    codes.VETOED,
    *(
        codes.equal_halves(n, both_closed=b)
        for n in (0xD1, 0xD8, 0xE1, 0xE8)
        for b in (False, True)
    ),
}


def test_every_code_has_a_meaning_and_a_remedy_in_both_languages():
    beams = [(1, 1), (10, 15), (15, 3)]
    raised = [
        *FIXED,
        *map(codes.no_answer, MODULE_SOURCES),
        *map(codes.unguarded, MODULE_SOURCES),
        *map(codes.out_of_turn, (1, 15)),
        *map(codes.disagreement, beams),
        *map(codes.pre_failure, beams),
        *map(codes.blocked_for_long, beams),
        *(
            codes.trouble(Trouble(1, source, kind, 0xFE01))
            for source in (0x01, 0x0F, 0x11, 0x1F)
            for kind in ("silent", "stranger", "error")
        ),
    ]
    for code in raised:
        for text in explain(code):
            assert text.en.isascii()
            assert re.search("[а-я]", text.to("ru"))
            assert "{" not in text.en + text.to("ru")
    assert explain("LAFA0").meaning.en == "The channels disagree on beam 10-15"
    assert explain("L031F").meaning.en == "No answer from receiver 15"
    assert [explain(code) for code in ("H9999", "P0100", "L0310", "")] == [None] * 4
