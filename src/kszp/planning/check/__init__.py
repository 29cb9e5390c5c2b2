"""What `kszp check` says about a site.

`Facts` gathers the coverage proof, the figures of `kszp.planning.analysis` and the warnings, once.
The console, the JSON and the printed page all read that one object, so they can't disagree.

    site_check.py        the whole command, with its console text and its JSON. Start here
    facts.py             that object, and its table of rows
    scanner_summary.py   the rows and the JSON about scanners
    loss_wording.py      the rows about a lost sensor beside a train
    report_page.py       the page that `--report` writes, with scanner_sections.py
    plan_drawing.py      the plan on that page, as SVG, with scanner_drawing.py
"""
