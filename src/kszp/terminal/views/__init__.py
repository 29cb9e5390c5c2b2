"""A site and its states, as the JSON that the page draws.

The page holds no rules: whatever needs the site's geometry, or a sentence about a verdict, is
worked out here. `crossing.Viewer` gives the plan, which never changes in a run, and a frame for
each moment. `scanners` adds the rays and their shading. `playback` replays stored scans through
the same `Viewer`, so the past looks just as the present does.

Nothing here knows of HTTP, and so a rehearsal of commissioning can use these views with no server.
"""
