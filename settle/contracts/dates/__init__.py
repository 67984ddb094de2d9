"""Which contracts a product lists, and when each trades, settles and pays."""
