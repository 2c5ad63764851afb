"""An observer of your own."""


class Signal:
    """Under construction."""
