"""`kszp design`: places the sensors on a crossing, and writes its site file.

A `DesignRequest` holds the crossing and the user's limits, such as places where no post may stand.
A search proposes layouts by quick approximations. It accepts one only when the real coverage proof
and the warnings of `kszp check` pass it. If it finds none, it says why, and what change would help.
Effort is counted and never timed, so one request gives the same layout on every computer.

    design_file.py        the whole command: reads the options, designs, and saves the file
    designer.py           from a request to the text of a site file. Start here
    request.py            the request, and the site's data with defaults filled in
    mirror.py             makes mirror-image crossings get mirror-image layouts
    beams/                the search for posts of beams
    scanners/             the search for scanners
    commented_site.py     that text, with commented_scanner_site.py
"""
