import pickle

from kszp.messages.language import speaking
from kszp.messages.text import figure, joined, tr, verbatim


def test_one_text_is_shown_in_either_language_whenever_it_was_made():
    with speaking("en"):
        text = tr("track {}").format(2)
    assert text.in_each_language() == {"en": "track 2", "ru": "путь 2"}
    with speaking("ru"):
        assert str(pickle.loads(pickle.dumps(text))) == f"{text}" == "путь 2"


def test_a_context_tells_two_meanings_apart():
    assert (tr("on", context="input").to("ru"), tr("T", context="relay").to("ru")) == ("да", "Т")
    assert tr("T").to("ru") == "T"


def test_russian_numbers_get_a_comma_but_strings_stay_as_they_are():
    text = verbatim("{:,.1f} {}").format(1234.5, "v1.5 {}")
    assert text.in_each_language() == {"en": "1,234.5 v1.5 {}", "ru": "1\u00a0234,5 v1.5 {}"}


def test_the_word_between_texts_is_translated_too():
    text = joined([tr("track {}").format(1), figure("{:g}", 2.5)], tr(" or ")).capitalised()
    assert text.in_each_language() == {"en": "Track 1 or 2.5", "ru": "Путь 1 или 2,5"}
