"""The Python API, against its page in the manual."""

import re
from pathlib import Path

import kszp.api

PAGE = (Path(__file__).parents[1] / "docs/reference/python-api.md").read_text("utf-8")


def test_the_manual_lists_the_public_api():
    assert set(kszp.api.__all__) - set(re.findall(r"`(\w+)", PAGE)) == set()


def test_its_example_ends_with_no_alarm():
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], names)
    assert names["state"].relays.T
