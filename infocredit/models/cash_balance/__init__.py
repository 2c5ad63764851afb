"""A firm that defaults after a long overdraft, watched by a market that sees only a sign."""

from infocredit.models.cash_balance.model import CashBalance

__all__ = ["CashBalance"]
