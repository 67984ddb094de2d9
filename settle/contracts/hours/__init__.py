"""When a product trades, and for which trade date."""
