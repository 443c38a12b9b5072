"""The parts of sfradon3d: its filter, its two half passes, and the record between them."""
