"""The wiring that the 2D Radon programs share."""
