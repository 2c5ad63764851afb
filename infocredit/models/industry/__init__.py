"""An industry."""


class Industry:
    """Under construction."""
