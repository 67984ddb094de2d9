"""Set a ledger beside someone else's figures.

`statements.py` and `plain_files.py` each make a `TheirSide`. `comparison.py` finds the breaks of
either in one way, and `causes.py` guesses at those that their own rows do not explain.
"""
