"""Real CDS curves: reading quotes, bootstrapping survival, and fitting the observers."""

from infocredit.market.firms import PFIZER, RADIOSHACK, UNICREDIT
from infocredit.market.quotes import Quotes
from infocredit.market.reading.reader import read_quotes

__all__ = ["PFIZER", "RADIOSHACK", "UNICREDIT", "Quotes", "read_quotes"]
