"""An error keeps its message in every language."""

import errno
import os
import pickle
import ssl

import pytest

from kszp.api import InputError
from kszp.files.errors import at_line, in_file, unreadable
from kszp.files.os_errors import os_cause
from kszp.files.table import Table
from kszp.messages.language import speaking


def test_an_error_can_be_wrapped_and_pickled_and_then_shown_in_either_language():
    with speaking("ru"):
        inner = unreadable("a.csv", OSError(errno.ENOSPC, "any words"))
        outer = Table({}, (), "b.toml").error("file", at_line("c", 3, inner.text).text)
    error = pickle.loads(pickle.dumps(outer))
    assert error.text.en == "b.toml: file: c, line 3: a.csv: No space left on device"
    assert error.text.to("ru") == "b.toml: file: c, строка 3: a.csv: на диске нет места"
    for language in ("en", "ru"):
        with speaking(language):
            assert str(error) == error.text.to(language)


def test_a_plain_string_stays_as_it_is():
    error = InputError("mine {0}")
    with speaking("ru"):
        assert str(error) == error.args[0] == str(pickle.loads(pickle.dumps(error))) == "mine {0}"
    assert str(in_file("{f}", error.text)) == "{f}: mine {0}"


def test_the_english_of_a_system_error_is_the_systems_own():
    for number in errno.errorcode:
        assert os_cause(OSError(number, os.strerror(number))).en == os.strerror(number)


@pytest.mark.parametrize(
    ("error", "russian"),
    [
        (OSError(errno.EACCES, "while opening x"), "нет прав доступа"),
        (TimeoutError(), "время ожидания истекло"),
        (OSError(errno.ENOTUNIQ, "rare"), "rare"),
        (ssl.SSLError(errno.EPERM, "wrong version number"), "wrong version number"),
        (EOFError("cut off"), "cut off"),
    ],
)
def test_a_system_error_is_worded_by_its_number(error, russian):
    assert os_cause(error).to("ru") == russian
