from projects import layer  # noqa: F401
