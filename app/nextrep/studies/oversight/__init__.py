"""Watching over a study's workers: what they run, and whether they fail, hang or repeat."""
