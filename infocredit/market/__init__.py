"""Real CDS curves: reading quotes, bootstrapping survival, and fitting the observers."""

from infocredit.market.candidate import Fit
from infocredit.market.firms import PFIZER, RADIOSHACK, UNICREDIT
from infocredit.market.fitting import fit
from infocredit.market.hazard_curve import bootstrap
from infocredit.market.quotes import Quotes
from infocredit.market.reading.reader import read_quotes

__all__ = ["PFIZER", "RADIOSHACK", "UNICREDIT", "Fit", "Quotes", "bootstrap", "fit", "read_quotes"]


def read_prices() -> None:
    raise NotImplementedError


def estimate_assets() -> None:
    raise NotImplementedError
