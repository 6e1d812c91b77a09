"""Claims, verdicts, repairs and table audits. Nothing here is public."""
