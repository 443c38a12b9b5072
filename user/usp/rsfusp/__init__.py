"""FreeUSP's Radon transforms, dip filters and surface-consistent deconvolution."""

__version__ = "0.1.0"
