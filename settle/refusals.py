"""The warnings that a caller wants as errors."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from settle.codes import Caution, Code, Fault
from settle.errors import DeterminationError, Message, SettleError, listing, quoted, suggestion

FailOn = str | Iterable[str] | None
"""A code, several, or `all`."""
_ALL = "all"


class Refusals(NamedTuple):
    """`strict` refuses every doubt, and `codes` any warning of those kinds."""

    strict: bool = False
    codes: frozenset[str] = frozenset()

    def check(self, warnings: Sequence[Message], doubts: Sequence[Message] = ()) -> None:
        """Call it before anything is written. `doubts` are warnings too."""
        if self.strict and doubts:
            is_undetermined = any(each.code == DeterminationError.usual_code for each in doubts)
            kind = DeterminationError if is_undetermined else SettleError
            raise kind(*doubts, "--strict refuses that.")
        found = [m for m in (*doubts, *warnings) if not self.codes.isdisjoint((m.code, _ALL))]
        if found:
            codes = listing(dict.fromkeys(each.code for each in found))
            raise SettleError(
                *dict.fromkeys(found), f"--fail-on refuses {codes}. Nothing was written."
            )


def refusing(fail_on: FailOn, strict: bool = False) -> Refusals:
    several = (
        fail_on if isinstance(fail_on, Iterable) and not isinstance(fail_on, str) else [fail_on]
    )
    return Refusals(bool(strict), frozenset(_known(each) for each in several if each is not None))


def _known(name: object) -> str:
    """A slip must not leave a job unguarded. An error's code is allowed, and changes nothing."""
    code = str(name).strip().lower().replace("-", "_")
    kinds: tuple[Code, ...] = (*Caution, *Fault)
    if code == _ALL or any(code == each.id for each in kinds):
        return code
    remedy = suggestion(code, (each.id for each in Caution)) or ' Give a warning\'s code, or "all".'
    raise Fault.BAD_ARGUMENT.error(f"No warning has the code {quoted(name)}.{remedy}")
