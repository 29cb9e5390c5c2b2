"""The manual's reference tables, made from the code so that the two can't drift apart.

A page under docs/ marks a generated region with two lines:

    <!-- generated: fault-codes -->
    <!-- end -->

`python -m tools.reference` rewrites what lies between them, in the page's own language. With
`--check` it changes nothing, and fails if a region is out of date. The pages are committed with
their tables, so they can be read in a git browser too.

`pages.py` finds and fills the regions, and names the function that makes each. The facts come from
the product: its catalogues of rules and fault codes, its argparse parser, and its reader of site
files. What the product can't say, such as the meaning of a key, is in the TOML file beside each
maker. A key or a code that such a file lacks is an error too.
"""
