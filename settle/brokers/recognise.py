"""Find the broker whose statement a file is. A plain file costs a look at its first bytes."""

from collections.abc import Iterable, Sequence

from settle.brokers.broker import Broker, Candidate, refuse_several
from settle.brokers.flex.statement import Flex
from settle.brokers.items import Statement
from settle.brokers.layouts.language import parse_layout
from settle.brokers.layouts.statement import LaidOut, shipped_layouts
from settle.errors import Warn
from settle.inputs.spec_files import read_spec_file
from settle.tables.reading import Reading
from settle.tables.sources import Source


def read_statement(
    source: Source, layouts: Sequence[Source], reading: Reading, warn: Warn
) -> Statement | None:
    """None for a plain file. The user's `layouts` outrank the shipped ones."""
    own = [LaidOut(parse_layout(*read_spec_file(each)[:2])) for each in layouts]
    file = Candidate(source, reading, warn)
    if file.start.startswith(b"PAR1"):
        return None
    ranks: list[Iterable[Broker]] = [[Flex()], own, map(LaidOut, shipped_layouts(file))]
    for brokers in ranks:
        if found := [each for each in brokers if each.identify(file)]:
            refuse_several(source, [each.name for each in found])
            statement = found[0].extract(file)
            source.check_unchanged()
            return statement
    return None
