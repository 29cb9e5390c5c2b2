"""Sentences for people, in English and Russian.

A sentence is written in English where it is used, and is marked with `tr`:

    tr("No link to {}").format(module)

That gives a `Text`, which has no language yet. One terminal serves an English and a Russian
browser at once, so the language is chosen only when the text is shown, by `text.to("ru")`.

The Russian is in gettext catalogues, in `locale/ru/LC_MESSAGES`. `kszp.po` has the sentences of the
Python code, and `browser.po` those of the terminal's scripts. `make messages` adds new sentences to
them and compiles the `.mo` files, which are all that a running program reads.

    text.py       `tr`, `Text`, and numbers with each language's decimal sign
    language.py   which language the person at this console reads
    catalogue.py  reading the compiled catalogues
"""
