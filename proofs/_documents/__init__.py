"""Manuscripts: from their text to the steps that they claim."""
