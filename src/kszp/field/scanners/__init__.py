"""Laser scanners, in three protocols: SICK's CoLa A and CoLa B, and Hokuyo's SCIP 2.0.

Once it is asked, a scanner sends scans without stopping. This package keeps that stream going, and
passes on only the scans that are whole, new and proved to be fresh. It never changes a scanner's
settings. The bytes go through four layers, and only the third has any I/O:

1. A parser (`cola`, `scip`) cuts the stream into telegrams. It gives each as one of the classes in
   `telegrams`, and keeps what the scanner says of itself in its `facts`.
2. A `conversation` (`sick`, `hokuyo`) lasts for one connection. It chooses the next question, and
   judges each scan's counter and its age (`freshness`).
3. A `link` runs one conversation after another over a `transport`. Whatever goes wrong, the remedy
   is to connect again. Meanwhile it reports one of the `problems`.
4. The `inbox` holds each scanner's newest scan until the core takes it.

Start at `conversation.py`. A new protocol needs a parser, a conversation, and a line in
`protocols`. The tools that run with no controller use `listen` for a live scanner, `capture` for a
file of its bytes, and `report` to describe either.
"""
