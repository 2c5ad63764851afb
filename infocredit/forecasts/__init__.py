"""Forecasts that several models share."""
