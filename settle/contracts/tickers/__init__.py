"""Tickers in and out: the exchanges', brokers' and vendors' spellings."""
