"""The library: each method on NumPy arrays. `rsfusp` itself exports the public names."""
