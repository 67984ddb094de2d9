"""Keep a user's text from running as a formula when a CSV is opened in a spreadsheet.

Such text is written behind an apostrophe, which reading takes off again. Text that already has
apostrophes before a formula sign gets one more, so that every name survives the round trip.
"""

import re

NEEDS_GUARD = r"^'*[-=+@\t\r]"
NEEDS_QUOTES = '[",;\t\n\r]'
"""Any separator that a spreadsheet might split a field at, or a quote."""
IS_GUARDED = r"^'+[-=+@\t\r]"


def guarded(text: str) -> str:
    return f"'{text}" if re.match(NEEDS_GUARD, text) else text


def unguarded(text: str) -> str:
    return text[1:] if re.match(IS_GUARDED, text) else text
