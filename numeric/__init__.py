"""Evaluation, sampling and code generation. Only `damage` is public."""
