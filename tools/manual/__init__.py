"""How the pages in docs/ become the manual that the terminal serves.

MkDocs builds both languages in one run, as mkdocs.yml says. A Russian page is an ordinary page
under docs/ru/, so a link is the same in a git browser and in the built manual, and MkDocs checks
them all. `mkdocs_hooks` makes the small adjustments that MkDocs has no setting for.

The theme in theme/ is one template, one style sheet and one script. It loads nothing from another
host and has no inline script or style, so it works offline and under the terminal's own
Content-Security-Policy. The stock themes have inline scripts, and add megabytes to the wheel.

`wheel_hook` runs MkDocs whenever pip builds kszp, so every kind of install has the manual.
`kszp.terminal.manual` serves it. `walk_through` runs the commands that the walk-through gives.
"""
