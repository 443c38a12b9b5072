"""Semblance-weighted dip filters: the manual's weighting, and stacks steered along the best dips."""
