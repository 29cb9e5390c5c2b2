"""The timings in docs/explanation/performance.md. Run with `make bench`."""
