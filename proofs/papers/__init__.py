"""Bundled papers: one folder each, with a claims file and its tables."""
