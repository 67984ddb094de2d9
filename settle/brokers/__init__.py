"""Read a broker's statement as typed items, and those as trades, positions or prices."""
