"""Possible worlds."""


class Worlds:
    """Under construction."""
