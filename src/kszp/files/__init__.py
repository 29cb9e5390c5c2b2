"""Reading what people type, and writing files safely. Nothing here knows about crossings.

All bad input ends in one exception, `errors.InputError`. Its message names the file, the place and
the cause, and is kept as a Text, so it can be wrapped in another error and shown in any language.
`os_errors` words what the operating system reports.

A TOML file passes three steps. `lookup` finds it, by its path or among the `bundled` files, and
`file_kinds` explains when it is, say, a scenario given in place of a site. `toml_reader` decodes
and parses it, and `syntax_hints` names the typing mistake if that fails. Then the file's own reader
takes each value from a `table.Table`, which checks its type and range and refuses unknown keys.
`decimal_commas` warns of `[0,5]`, which is valid TOML but may mean 0.5. Start with `table`.

CSV is read as a stream by `csv_sheet`, and `csv_columns` finds the columns and their units.
`encoding`, `numbers`, `times` and `addresses` accept the spellings that editors, spreadsheets and
Russian keyboards produce.

`output` replaces a file in one step, `toml_writer` spells TOML, and `permissions` keeps a file that
root has made usable by the account that the service runs under.
"""
