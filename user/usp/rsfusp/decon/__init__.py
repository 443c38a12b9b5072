"""Predictive deconvolution, trace by trace and surface-consistent."""
