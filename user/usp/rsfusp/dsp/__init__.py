"""Signal-processing pieces that know nothing else of this package."""
