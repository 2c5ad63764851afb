"""Firms whose hidden barriers are alike. The model is in `model`, and the market's inference in `posterior`."""

from infocredit.models.industry.model import Industry

__all__ = ["Industry"]
