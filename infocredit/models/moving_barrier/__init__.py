"""A barrier that wanders and jumps (Schmidt and Novikov, "A Structural Model with Unobserved Default Boundary")."""

from infocredit.models.moving_barrier.jumps import Jumps
from infocredit.models.moving_barrier.model import MovingBarrier

__all__ = ["Jumps", "MovingBarrier"]
