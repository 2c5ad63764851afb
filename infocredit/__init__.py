"""Credit risk under incomplete information.

A model says how a firm dies, an observer says what is seen, and the two give a belief.
"""

from infocredit.belief import Belief
from infocredit.copulas import Clayton, Gumbel
from infocredit.market import Quotes, bootstrap, fit, read_quotes
from infocredit.models.black_cox import BlackCox
from infocredit.models.cash_balance import CashBalance
from infocredit.models.leland import Leland
from infocredit.models.merton import Merton
from infocredit.models.moving_barrier import Jumps, MovingBarrier
from infocredit.models.random_barrier import RandomBarrier
from infocredit.observers import CInvestor, Delayed, DInvestor, Manager, Noisy, SignOnly
from infocredit.scenario import Scenario
from infocredit.timeline import Timeline

__all__ = [
    "Belief",
    "BlackCox",
    "CInvestor",
    "CashBalance",
    "Clayton",
    "DInvestor",
    "Delayed",
    "Gumbel",
    "Jumps",
    "Leland",
    "Manager",
    "Merton",
    "MovingBarrier",
    "Noisy",
    "Quotes",
    "RandomBarrier",
    "Scenario",
    "SignOnly",
    "Timeline",
    "bootstrap",
    "fit",
    "read_quotes",
]
