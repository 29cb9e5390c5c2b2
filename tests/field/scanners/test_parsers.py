"""The three parsers, on telegrams that `bench.telegrams` writes."""

import random
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench import decoding, telegrams
from bench.fuzz_scanners import fuzz, spoil
from bench.telegrams import characters, cola, cola_scan, parser_of, scip, scip_data, scip_page
from kszp.field.scanners import cola as cola_module
from kszp.field.scanners import cola_frames, scip_scans
from kszp.field.scanners.cola import ColaParser
from kszp.field.scanners.scip import ScipParser
from kszp.field.scanners.telegrams import LONGEST_TELEGRAM, BadTelegram, Reply, ScanTelegram
from kszp.site.scanner_protocols import PROTOCOLS

each_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)
each_dialect = pytest.mark.parametrize("binary", [False, True])
MM = [31, 514, 514, 255, 256, 4095, 4096, 29_999] * 4
UTM = {"DMIN": 23, "DMAX": 60000, "ARES": 1440, "AMIN": 0, "AMAX": 1080, "AFRT": 540}


def scans_of(messages):
    return [each.echoes for each in messages if isinstance(each, ScanTelegram)]


def sick(raw=MM, *, binary, **options):
    (message,) = ColaParser(binary=binary).feed(cola_scan(raw, binary=binary, **options))
    return message


def hokuyo(request, values, width=3, **page):
    data = b"".join(v if isinstance(v, bytes) else characters(v, width) for v in values)
    return ScipParser().feed(scip_page("PP", **UTM | page) + scip_data(request, data))[-1]


@each_protocol
@given(st.integers(0, 2**32), st.lists(st.floats(0, 1), max_size=30))
def test_any_split_of_a_stream_gives_the_same_scans(protocol, seed, cuts):
    chance, stream = random.Random(seed), b""
    for n in range(6):
        telegram = telegrams.scan(protocol, chance.choices(MM, k=chance.randint(1, 50)), n)
        stream += spoil(chance, telegram, has_sum=True) if n % 2 else telegram
    whole, parser = scans_of(parser_of(protocol).feed(stream)), parser_of(protocol)
    ends = [0, *sorted(int(cut * len(stream)) for cut in cuts), len(stream)]
    assert whole
    assert [s for a, b in pairwise(ends) for s in scans_of(parser.feed(stream[a:b]))] == whole


@each_protocol
def test_a_stream_may_come_byte_by_byte(protocol):
    parser = parser_of(protocol)
    stream = b"\2\2noise" + telegrams.scan(protocol, MM, 1) * 2
    found = [each for byte in stream for each in parser.feed(bytes([byte]))]
    assert found[0] == BadTelegram("stray bytes")
    assert [each.echoes.listed() for each in found[1:]] == [MM, MM]
    assert not parser.pending


@pytest.mark.parametrize("protocol", ["sick-cola-b", "hokuyo-scip"])
def test_with_a_checksum_no_changed_bit_gives_a_wrong_scan(protocol):
    good = telegrams.scan(protocol, MM, 1)
    (right,) = scans_of(parser_of(protocol).feed(good))
    for at in range(len(good)):
        for bit in range(8):
            spoilt = good[:at] + bytes([good[at] ^ 1 << bit]) + good[at + 1 :]
            assert set(scans_of(parser_of(protocol).feed(spoilt + good))) == {right}


def test_cola_a_can_not_tell_that_a_digit_has_changed():
    spoilt = cola_scan([0x1234], binary=False).replace(b" 1234 ", b" 1334 ")
    assert scans_of(parser_of("sick-cola-a").feed(spoilt))[0].listed() == [0x1334]


@pytest.mark.parametrize("blocks", [[], ["name"], ["time"], ["name", "time"]])
@pytest.mark.parametrize(
    "changed", [b" ", b" 12 34 ", b" 1234 1234 ", b"  ", b" 12345 ", b" 1G34 "]
)
def test_cola_a_finds_a_value_too_few_or_too_many(blocks, changed):
    good = cola_scan([0x1234, 0, 0, 0], binary=False, blocks=blocks)
    assert parser_of("sick-cola-a").feed(good.replace(b" 1234 ", changed)) == [
        BadTelegram("format")
    ]


@each_protocol
def test_a_telegram_cut_anywhere_is_named_and_never_read(protocol):
    cut, good = telegrams.scan(protocol, MM, 1), telegrams.scan(protocol, [0x777] * 40, 2)
    for at in range(1, len(cut) - 1):
        messages = parser_of(protocol).feed(cut[:at] + good)
        assert isinstance(messages[0], BadTelegram)
        assert {each.counter for each in scans_of(messages)} == {2}


@each_protocol
def test_the_fuzzer_gets_no_wrong_range(protocol):
    counts = fuzz(protocol, 500)
    assert counts["wrong"] == counts["good lost"] == 0
    assert counts["right"] > 500


@pytest.mark.parametrize(
    ("protocol", "owner", "name", "careless"),
    [
        ("sick-cola-a", cola_module, "_check_ending", lambda _: None),
        ("sick-cola-b", cola_frames, "_xor", lambda _: 0),
        ("hokuyo-scip", scip_scans, "_joined", lambda b: b"".join(x[:-1] for x in b.split(b"\n"))),
    ],
)
def test_the_fuzzer_notices_a_missing_check(monkeypatch, protocol, owner, name, careless):
    monkeypatch.setattr(owner, name, careless)
    assert fuzz(protocol, 600)["wrong"]


@each_protocol
@pytest.mark.parametrize(
    "opening", [b"\2sSN ", b"\2\2\2\2\xff\xff\xff\xffsSN ", b"MD0000108001000\n"]
)
def test_an_endless_telegram_fills_no_memory_and_the_next_is_read(protocol, opening):
    parser = parser_of(protocol)
    messages = parser.feed(opening)
    for _ in range(10):
        messages += parser.feed(b"0" * 50_000)
        assert parser.pending < LONGEST_TELEGRAM
    assert messages
    assert all(isinstance(each, BadTelegram) for each in messages)
    assert scans_of(parser.feed(telegrams.scan(protocol, MM, 1)))[0].listed() == MM


@pytest.mark.parametrize(("length", "flaw"), [(2**32 - 1, "length"), (0, "length"), (9999, "cut")])
def test_a_wrong_length_does_not_hold_up_the_next_scan(length, flaw):
    good = cola_scan(MM, binary=True)
    first, second = parser_of("sick-cola-b").feed(good[:4] + length.to_bytes(4) + good[8:] + good)
    assert (first, second.echoes.listed()) == (BadTelegram(flaw), MM)


@each_protocol
def test_another_protocol_is_not_understood(protocol):
    others = (telegrams.scan(each, MM, 1) * 3 for each in PROTOCOLS if each != protocol)
    assert all(
        isinstance(m, BadTelegram) for each in others for m in parser_of(protocol).feed(each)
    )


@each_dialect
@pytest.mark.parametrize(
    "options",
    [
        {"encoders": 2},
        {"channels": ["DIST1/H", "DIST2/H", "RSSI1/H", "RSSI2/B"]},
        {"channels": ["RSSI1/H", "DIST1/H"]},
        {"blocks": list(telegrams.BLOCKS)},
    ],
)
def test_sick_optional_parts_move_nothing(binary, options):
    assert sick(binary=binary, **options).echoes.listed() == MM


@each_dialect
def test_sick_codes_are_found_before_scaling(binary):
    found = sick([0, 1, 2, 15, 16, 65535], binary=binary, scale=2.0, offset=10.0)
    assert found.echoes.listed() == [0, None, None, None, 42, 131_080]


@each_dialect
@pytest.mark.parametrize(("step", "rays", "last_deg"), [(1667, 1141, 95), (3333, 571, 95)])
def test_sick_rounded_steps_add_up(binary, step, rays, last_deg):
    found = sick([99] * rays, binary=binary, start=-50_000, step=step).echoes
    assert found.start_deg + (rays - 1) * found.step_deg == pytest.approx(last_deg, abs=1e-9)


@each_dialect
def test_sick_status_is_in_either_byte(binary):
    for value, status in {0: "ok", 1: "error", 2: "dirty", 3: "error", 4: "error"}.items():
        for pair in ((value, 0), (0, value)):
            assert sick(binary=binary, status=pair).echoes.status == status


@each_dialect
@pytest.mark.parametrize(
    "options",
    [{"scale": float("nan")}, {"scale": 0.0}, {"scale": 1.125}, {"offset": 1e9}, {"step": 0},
     {"start": 2**30}, {"raw": [99] * 4001, "step": 100}, {"raw": [99] * 800, "step": 5000}],
)  # fmt: skip
def test_sick_absurd_values_are_refused(binary, options):
    assert sick(binary=binary, **options) == BadTelegram("format")


@each_dialect
@pytest.mark.parametrize("options", [{"channels": []}, {"channels": ["DIST2/H"]}, {"raw": []}])
def test_a_sick_scan_with_no_first_echo_is_not_an_empty_road(binary, options):
    assert sick(binary=binary, **options) == BadTelegram("no ranges")


@each_dialect
def test_sick_delay_is_right_across_the_clocks_wrap(binary):
    assert sick(binary=binary, made_us=2**32 - 1000, held_us=41_000).held_s == 0.041


def test_cola_a_numbers_may_be_decimal():
    text = cola_scan([0x1234, 99], binary=False).replace(b"FFF92230", b"-450000")
    (found,) = scans_of(parser_of("sick-cola-a").feed(text.replace(b" 1234 ", b" +700 ")))
    assert (found.start_deg, found.listed()) == (-135, [700, 99])


@each_dialect
def test_sick_replies_events_and_health(binary):
    parser = ColaParser(binary=binary)

    def hear(head, *values):
        return parser.feed(cola(head, values, binary=binary))

    assert hear("sFA", ("H", 11)) == [Reply("", "refused", "11")]
    assert hear("sSN LFErec", ("I", 0x02020202)) == [Reply("LFErec", "event")]
    assert hear("sAN LMCstartmeas", ("B", 1)) == [Reply("LMCstartmeas", "refused", "1")]
    hear("sRA DeviceIdent", ("H", 6), b"LMS 11", ("H", 2), b"V1")
    hear("sRA LocationName", ("H", 0))
    assert (parser.facts.model, parser.facts.firmware, parser.facts.name) == ("LMS 11", "V1", "")
    for state, window, health in [(1, 0, "ok"), (1, 1, "dirty"), (1, 2, "error"), (0, 1, "error"),
                                  (2, 0, "error"), (9, 0, "error"), (1, 0, "ok")]:  # fmt: skip
        hear("sRA SCdevicestate", ("B", state))
        hear("sRA LCMstate", ("B", window))
        assert parser.facts.health == health


def test_scip_numbers_as_in_the_specification():
    assert hokuyo("GD0540054001", [b"1Dh"]).echoes.listed() == [5432]


@pytest.mark.parametrize(
    ("page", "mm"),
    [
        ({}, [None, 0, None, None, 23, 60000, None, None, 0, None, None]),
        ({"DMAX": 100000}, [None, 0, None, None, 23, 60000, 60001, None, 0, None, 70000]),
        ({"MODL": "URG-04LX(x)", "DMAX": 5600}, [0, 0, None, None, 23, *[None] * 3, 0, None, None]),
    ],
)
def test_scip_codes_are_never_distances(page, mm):
    sent = [0, 1, 2, 22, 23, 60000, 60001, 65532, 65533, 65535, 70000]
    assert hokuyo("MD0000001001000", sent, **page).echoes.listed() == mm


@pytest.mark.parametrize(
    ("asked", "values", "width", "mm"),
    [
        ("ME0000000101005;tag", [500, 9, 600, 9], 3, [500, 600]),
        ("GS0000000100", [500, 4095], 2, [500, None]),
        ("ND0000000101000", [500, b"&", 900, b"&", 950, 600], 3, [500, 600]),
        ("HE0000000101", [500, 9, b"&", 900, 9, 600, 9], 3, [500, 600]),
        ("GD0000000403", [500, 600], 3, [500, 600]),
    ],
)
def test_scip_kinds_of_scan(asked, values, width, mm):
    assert hokuyo(asked, values, width).echoes.listed() == mm


def test_scip_angles_come_from_the_parameters_and_the_request():
    found = hokuyo("GD0044004702", [99, 99], ARES=1024, AFRT=384).echoes
    assert (found.start_deg, found.step_deg) == (-119.53125, 0.703125)


@pytest.mark.parametrize("page", [{"ARES": 0}, {"AFRT": "x"}, {"DMAX": 1}, {"AMAX": 10000}])
def test_scip_scans_are_not_read_by_absurd_parameters(page):
    assert hokuyo("GD0000000001", [99], **page) == BadTelegram("no ranges")


def test_scip_statuses_and_pages():
    parser = ScipParser()
    for code, outcome in {"00": "done", "98": "done", "04": "refused", "0E": "refused",
                          "21": "unwell", "97": "unwell", "0L": "unwell"}.items():  # fmt: skip
        assert parser.feed(scip("MD0000108001000", code))[0].outcome == outcome
    assert parser.feed(b"SCIP2.0\n0\n\n") == [Reply("SCIP2.0")]
    remark = b"SCSP:2400<-Default;" + telegrams.summed(b"SCSP:2400")[-1:]
    assert parser.feed(scip("II", "00", remark)) == [Reply("II")]
    serial = next(n for n in range(10**6) if telegrams.summed(b"SERI:%d" % n).endswith(b";"))
    parser.feed(scip_page("VV", SERI=serial))
    assert parser.facts.serial == str(serial)
    for said, health in {"Stable 000 no error.": "ok", "Trouble!!": "error", "Unstable": "error",
                         "sensor is working normally": "ok"}.items():  # fmt: skip
        parser.feed(scip_page("II", STAT=said))
        assert (parser.facts.health, parser.facts.health_said) == (health, said)


def test_the_decoding_benchmark_has_every_decoder_read_the_same():
    assert len(list(decoding.figures(scans=2, turns=1))) == 5
