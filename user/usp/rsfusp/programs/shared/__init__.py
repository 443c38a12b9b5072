"""Parameter groups and wiring that several programs use."""
