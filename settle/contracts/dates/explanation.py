"""The steps that led to a contract's dates, and how they are laid out."""

from datetime import date
from typing import NamedTuple

from settle.days.dates import spoken


class Step(NamedTuple):
    day: int | None
    text: str
    source: str = ""


class Trail:
    """Collects steps under headings while the dates are worked out."""

    def __init__(self) -> None:
        self.settles: list[Step] = []
        self.last_trades: list[Step] = []
        self.pays: list[Step] = []
        self.first_trades: list[Step] = []
        self.doubts: list[str] = []
        self.payment_doubts: list[str] = []
        """Those of the doubts that touch the payment day alone."""


def lay_out(parts: list[tuple[str, list[Step]]], room: int | None = None) -> str:
    """Headings, each over its steps in three columns. Short of room, a source follows its text."""
    sourced = [step for _, steps in parts for step in steps if step.source]
    width = max((len(step.text) for step in sourced), default=0)
    is_narrow = room and any(len(_line(step, width)) > room for step in sourced)
    lines = []
    for heading, steps in parts:
        lines.append(heading)
        for step in steps:
            joined = Step(step.day, f"{step.text} ({step.source})")
            lines.append(_line(joined if is_narrow and step.source else step, width))
    return "\n".join(lines)


def _line(step: Step, width: int) -> str:
    when = spoken(date.fromordinal(step.day)) if step.day else ""
    return f"  {when:14}  {step.text:{width}}  {step.source}".rstrip()
