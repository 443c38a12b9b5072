"""Two-dimensional Radon transforms: arrays in, arrays out."""
