import re

import pytest

from tests.archive.shell import kszp as run


@pytest.mark.parametrize("scenario", ["demo", "apps-outage", "lines-out"])
def test_the_console_follows_it(monkeypatch, scenario):
    monkeypatch.setenv("LANGUAGE", "ru")
    _, *lines = run("sim", scenario, "--fast").stdout.splitlines()
    assert len(lines) > 20 and not [line for line in lines if re.search("[a-z]{3}", line)]
