"""The cumulative damage model in numbers: `precise` (mpmath) and `fast` (NumPy)."""
