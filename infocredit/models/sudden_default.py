"""Sudden default."""


class SuddenDefault:
    """Under construction."""
