"""LaTeX, syntax trees, SymPy and proof rules. Nothing here is public."""
