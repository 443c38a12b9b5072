"""Parameter declarations, units, USP flags, self-doc, errors and progress."""
