import json
from io import BufferedReader, BytesIO

import pytest

from kszp.api import Command, Controller, InputError
from kszp.archive.traces.reader import MAX_LINE_CHARS, Trace
from tests.helpers import SAMPLES, proved

LEVELS = [[800] * 6 for _ in range(6)]
FIRST = json.dumps({"t": 0, "levels": LEVELS}) + "\n"


def opened(data, warn=pytest.fail):
    data = data.encode() if isinstance(data, str) else data
    return Trace(BufferedReader(BytesIO(data)), "run.jsonl", proved("single-track")[0], warn)


def with_cell(text):
    return '{"t": 1, "levels": ' + json.dumps(LEVELS).replace("800", text, 1) + "}"


def test_gaps_are_filled_values_are_kept_and_a_command_acts_once():
    lines = [
        '{"t": 0.2, "inputs": {"notice": true}, "command": {"heater": "on"}}',
        '{"t": 0.55, "inputs": {"closed": true}}',
    ]
    scans = list(opened(FIRST + "\n".join(lines)))
    assert [scan.t for scan in scans] == [0, 0.2, 0.3, 0.4, 0.5, 0.55]
    assert [scan.command for scan in scans] == [None, Command(heater="on"), *[None] * 4]
    assert scans[-1].inputs[:3] == (True, True, False)
    assert (scans[-1].levels, scans[-1].temperature_c) == ((800,) * 36, 20)


def test_a_recording_is_never_filled_in():
    assert [scan.t for scan in opened('{"t": 0, "recording": true}\n{"t": 5}\n')] == [0, 5]


def test_a_trace_is_read_as_a_stream():
    source = BytesIO((FIRST * 20_000).encode())
    scans = iter(Trace(BufferedReader(source), "run", proved("single-track")[0], pytest.fail))
    next(scans), next(scans)
    assert source.tell() < 100_000


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"t": -1}', "t: time runs backwards"),
        ('{"t": NaN}', "t: must be from .* got NaN"),
        ('{"t": "1"}', "t: expected a number"),
        ('{"t": 1e9}', "7 days"),
        ('{"t": 0,5}', "with a point, not a comma"),
        ("{}", "t: this key is missing"),
        ("[1]", "expected a table"),
        ('{"t": 1, "level": []}', 'did you mean "levels"'),
        ('{"t": 1, "levels": [[1, 2]]}', "levels: wrong shape.*6 rows.*got 1 rows of 2"),
        ('{"t": 1, "levels_b": 5}', "levels_b: wrong shape"),
        (with_cell("1024"), "levels: must be from 0 to 1023"),
        (with_cell("NaN"), "levels: must be from 0 to 1023"),
        (with_cell("true"), "levels: expected a number"),
        (with_cell("[1]"), "levels: expected a number"),
        (with_cell("1.5"), "levels: expected a whole number"),
        ('{"t": 1, "inputs": {"notise": true}}', 'did you mean "notice"'),
        ('{"t": 1, "inputs": {"notice": 1}}', "inputs.notice: expected true or false"),
        ('{"t": 1, "command": {"range": 4}}', "command.range: expected 0"),
        ('{"t": 1, "command": {}}', "command: expected"),
        ('{"t": 1, "temperature_c": Infinity}', "temperature_c"),
        ('{"t": 1, "ranges": []}', "ranges: belongs in the first line"),
        ('{"t": 1,}', "not valid JSON"),
        ('{"t": 1', "not valid JSON"),
        ("[" * 20_000, "nested too deeply"),
        ('{"t": ' + "[" * 1000 + "]" * 1000 + "}", "t: expected a number"),
        ("x" * (MAX_LINE_CHARS + 1), "longer than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_wrong_line_is_named_with_its_cause(line, message):
    with pytest.raises(InputError, match=f"^run.jsonl, line 3: .*{message}"):
        list(opened(f"{FIRST}\n{line}\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [("\n", "is empty"), ('{"t": 0, "format": 3, "new": 1}', "newer kszp"), ('{"t": 0', "JSON")],
)
def test_a_wrong_start(text, message):
    with pytest.raises(InputError, match=message):
        opened(text)


@pytest.mark.parametrize("tail", ['{"t": 0.1, "lev', '{"t": 0.1, "inputs": {}', "\0" * 40])
def test_a_cut_off_last_line_is_a_warning(tail):
    warnings = []
    assert len(list(opened(FIRST + tail, warnings.append))) == 1
    assert warnings == ["run.jsonl, line 2 is cut off; replayed up to there"]


def test_a_saved_fault_may_be_typed_in_cyrillic():
    assert opened('{"t": 0, "saved_faults": ["Н1В02"]}').memory.latched_faults == {"H1B02"}


def test_a_recording_of_another_site_is_pointed_out():
    warnings = []
    opened('{"t": 0, "site": "0123"}', warnings.append)
    assert "another site" in warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_format_1_opens_whole_however_it_was_saved(encoding):
    text = (SAMPLES / "v1" / "trace.jsonl").read_text().replace("\n", "\r\n\r\n")
    trace = opened(text.encode(encoding))
    states = list(map(Controller(*proved("single-track"), trace.memory).step, trace))
    alarm = [state.t for state in states[10:] if not state.relays.T]
    assert (alarm[0], alarm[-1], states[-1].relays.VO) == (12.5, 14.4, True)
