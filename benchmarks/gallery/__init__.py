"""The figures and pictures of the gallery. See `python -m benchmarks.gallery --help`."""
