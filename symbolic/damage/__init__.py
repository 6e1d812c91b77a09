"""The derivation of the cumulative damage model. Nothing here is public."""
