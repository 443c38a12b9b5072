"""Figures: panels of samples in, the bytes of a PNG, PDF or SVG out."""
