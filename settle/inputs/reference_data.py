"""What every question is asked of: calendars and products, with a user's closures and specs.

Each part is imported where it is used, so that a date answer comes quickly.
"""

from __future__ import annotations

from datetime import date
from functools import cached_property, partial
from importlib import import_module
from typing import TYPE_CHECKING

from settle.errors import InputError, Message
from settle.tables.reading import Measure, Reading, checked

if TYPE_CHECKING:
    from collections.abc import Iterable

    from settle.contracts.products import Products
    from settle.days.calendars import Calendars
    from settle.inputs.given import Input
    from settle.tables.file_types import FilePath, Files
    from settle.tables.sources import Source

RULE_ROLES = ("closures", "products")


class ReferenceData:
    """`inputs` are the user's closures and specs, and `notes` the warnings from reading them.

    Data that `is_partial` is only for laying `over` a stored run's or a ledger's, whose specs may
    define a calendar that its closures name. So it holds a `fault` back until then.
    """

    def __init__(
        self,
        inputs: Iterable[Input] = (),
        known_on: date | None = None,
        reading: Reading | None = None,
        is_partial: bool = False,
    ) -> None:
        self.inputs = [each for each in inputs if each.role in RULE_ROLES]
        self.known_on = known_on
        self.reading = checked(reading)
        self.layouts: list[Source] = []
        """The user's own layouts of brokers' statements."""
        self.notes: list[Message] = []
        self.fault: InputError | None = None
        try:
            if self.inputs:
                self._read_inputs()
        except InputError as fault:
            if not is_partial or any(each.role == "products" for each in self.inputs):
                raise
            self.fault = fault

    @cached_property
    def calendars(self) -> Calendars:
        from settle.days.calendars import Calendars

        return Calendars(partial(import_module, "settle.interop.upstream"), (), self.known_on)

    @cached_property
    def products(self) -> Products:
        from settle.contracts.catalogue import Catalogue
        from settle.contracts.products import Products

        return Products(Catalogue(), self.calendars)

    def told(
        self,
        quantity_in: Measure | None = None,
        layout: Files | None = None,
        account_name: str | None = None,
        skip_unknown: bool = False,
        zone: str | None = None,
    ) -> ReferenceData:
        """The same data, with one call's own word on how its files are read."""
        from copy import copy

        from settle.inputs.given import open_inputs

        other, reading = copy(self), self.reading
        other.layouts = self.layouts + [each.source for each in open_inputs({"layout": layout})]
        other.reading = checked(
            reading._replace(
                quantity_in=reading.quantity_in if quantity_in is None else quantity_in,
                account_name=reading.account_name if account_name is None else account_name,
                skip_unknown=bool(skip_unknown or reading.skip_unknown),
                zone=zone or reading.zone,
            )
        )
        return other

    def over(
        self, stored: Iterable[Input], known_on: date | None, reading: Reading
    ) -> ReferenceData:
        """The closures, specs and day of a stored run or ledger, but for any that this has."""
        replaced = {each.role for each in self.inputs}
        kept = [each for each in stored if each.role not in replaced]
        return ReferenceData(kept + self.inputs, self.known_on or known_on, reading)

    def _read_inputs(self) -> None:
        from settle.contracts.catalogue import Catalogue
        from settle.contracts.products import Products
        from settle.inputs.given import read_spec_file

        closures, specs = ([i.source for i in self.inputs if i.role == r] for r in RULE_ROLES)
        catalogue = Catalogue([read_spec_file(source) for source in specs])
        self.notes += catalogue.notes
        self.calendars = self.calendars.with_venues(catalogue.venues)
        if closures:
            from settle.inputs.closures import read_closure_files

            own = read_closure_files(closures, self.calendars, self.reading, self.notes.append)
            self.calendars = self.calendars.with_closures(own)
        self.products = Products(catalogue, self.calendars)
        self.notes += self.products.cautions
        for each in self.inputs:
            each.source.pin()


def rule_inputs(closures: Files | None, products: FilePath | None) -> list[Input]:
    if closures is None and products is None:
        return []
    from settle.inputs.given import open_inputs, spec_paths

    specs = None if products is None else spec_paths(products)
    return open_inputs({"closures": closures, "products": specs})
