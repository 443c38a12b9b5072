"""Running-window dip filters for cubes."""
