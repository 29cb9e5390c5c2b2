"""A survey's dates are read by the same rule as a time that a person types."""

import pytest

from kszp.files.errors import InputError
from kszp.files.times import parse_time
from kszp_sim.road.recorded.rows import time_of


@pytest.mark.parametrize(
    "text",
    ["01.03.2026 03:12:05", "1.3.2026 03:12:05", "01.03.2026, 03:12:05", "01.03.2026T03:12:05"],
)
def test_the_day_comes_first(text):
    assert time_of(text, InputError) == parse_time(text).first_utc
    assert parse_time(text) == parse_time("2026-03-01T03:12:05")


def test_a_survey_may_have_a_comma_alone_between_date_and_time():
    assert time_of("01.03.2026,03:12:05", InputError) == time_of("2026-03-01 03:12:05", InputError)
