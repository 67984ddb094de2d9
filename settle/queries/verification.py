"""Verify a folder, whether a run or a ledger wrote it."""

from settle.batch.verification import Verification, verify_run
from settle.codes import Fault
from settle.inputs.reference_data import ReferenceData
from settle.ledger.verification import is_ledger, verify_ledger
from settle.tables.file_types import FilePath
from settle.tables.sources import as_path


def verify_folder(folder: FilePath, instead: ReferenceData) -> Verification:
    if not is_ledger(as_path(folder, "The run's folder")):
        return verify_run(folder, instead)
    if instead.inputs or instead.known_on:
        raise Fault.BAD_ARGUMENT.error(
            "A ledger is verified on the terms that it holds. Leave out --closures, --products "
            "and --known-on."
        )
    return verify_ledger(folder)
