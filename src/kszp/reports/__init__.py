"""The parts from which printable reports are made.

A report is one HTML file, with its drawings inside it and no script, so it can be filed, sent and
printed with no network. The reports themselves are put together by the packages that have the
facts: `planning`, `upkeep` and `studies`.

A report is a tree of `page.Node`s, made with `tag`, `section` and `table`. Its leaves are `Text`s
and plain strings. `page.page` puts them into one language and escapes every one, so nothing that a
user has typed can become markup.

`chart` draws lines and bars, `coordinates` draws how a crossing is measured, and `record` holds the
checks of a procedure such as commissioning. Start reading at `page`.
"""
