"""Turn whatever a caller holds for an instant into an aware `datetime`."""

from datetime import UTC, datetime, timedelta

from settle.codes import Fault
from settle.errors import quoted

START = datetime(1970, 1, 1, tzinfo=UTC)
_SECOND = timedelta(seconds=1)


def as_instant(value: object) -> datetime:
    """A naive time is refused: a guess at its zone would move evening trades by a day."""
    given = value
    if isinstance(value, str):
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError:
            value = given
    if value is None or (isinstance(value, datetime) and value != value):
        raise Fault.BAD_ARGUMENT.error("The instant is missing.")
    if isinstance(value, datetime) and value.utcoffset() is not None:
        return value
    is_naive = isinstance(value, datetime) or type(value).__name__ == "datetime64"
    raise Fault.BAD_ARGUMENT.error(
        f"{quoted(given)} {'has no time zone' if is_naive else 'is not an instant'}. "
        "Give an aware datetime, or text like 2026-03-02T17:30-06:00."
    )


def seconds_of(instant: datetime) -> int:
    """Whole seconds since 1970."""
    return (instant - START) // _SECOND
