"""A barrier that only the manager sees, and that new management may reset."""

from infocredit.models.random_barrier.model import RandomBarrier

__all__ = ["RandomBarrier"]
