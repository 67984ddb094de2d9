"""What a product takes from the one that it `extends`."""

from typing import Any

Table = dict[str, Any]
_CHECKS = ("checked", "checked_against")
_NO_TERMS = ("changes", "from_contract", "from_trade_date")


def overlay(under: Table, over: Table) -> Table:
    """Tables merge key by key; anything else, a list too, is replaced."""
    return under | {
        key: overlay(under[key], value)
        if isinstance(value, dict) and isinstance(under.get(key), dict)
        else value
        for key, value in over.items()
    }


def extended(parent: Table, child: Table, is_amendment: bool, is_users: bool) -> Table:
    """A user's product keeps a citation only for the terms that it was given for."""
    terms = _handed_down(parent, child, is_amendment)
    if "checked" in child:
        terms = _without(terms, *_CHECKS)
    if is_users and is_amendment:
        return _without(_amended(terms, child), "extends")
    if is_users:
        terms = _uncited(_without(terms, *_CHECKS))
    return _without(overlay(terms, child), "extends")


def _without(table: Table, *keys: str) -> Table:
    return {key: value for key, value in table.items() if key not in keys}


def _handed_down(parent: Table, child: Table, is_amendment: bool) -> Table:
    """Names and a future's series stay with their product; banks and hours, with their market."""
    terms = parent if is_amendment else _without_names(parent)
    is_another_future = not is_amendment and "option" not in parent | child
    if is_another_future or "weeklies" in child:
        terms = terms | {"series": []}
    ours, theirs = child.get("calendars", {}), parent.get("calendars")
    if not (isinstance(ours, dict) and isinstance(theirs, dict)):
        return terms
    moved = not is_amendment and ours.get("trading", theirs.get("trading")) != theirs.get("trading")
    if moved:
        terms = _without(terms, "hours")
    currency = parent.get("currency")
    if "payment" in ours or moved or child.get("currency", currency) != currency:
        return terms | {"calendars": _without(theirs, "banks")}
    return terms


def _without_names(parent: Table) -> Table:
    """With them, a product on another index would settle on its parent's value."""
    terms = _without(parent, "aliases", "index_names", "vendor_roots", "last_day")
    for section, name in (("final_price", "symbols"), ("option", "future")):
        if isinstance(table := parent.get(section), dict):
            terms[section] = _without(table, name)
            if changes := _changes(table):
                terms[section]["changes"] = [_without(change, name) for change in changes]
    return terms


def _changes(section: Table) -> list[Table]:
    """Nothing, if they are malformed: building the spec reports that."""
    changes = section.get("changes")
    is_sound = isinstance(changes, list) and all(isinstance(each, dict) for each in changes)
    return section["changes"] if is_sound else []


def _citations(table: Table) -> list[str]:
    return [key for key in table if key == "source" or key.endswith("_source")]


def _uncited(value: Any, key: str = "") -> Any:
    if isinstance(value, list):
        return [_uncited(each, key) for each in value]
    if not isinstance(value, dict):
        return value
    terms = {k: _uncited(each, k) for k, each in _without(value, *_citations(value)).items()}
    return terms | {"source": ""} if key == "exceptions" else terms  # where the key is required


def _amended(parent: Table, child: Table) -> Table:
    merged = overlay(parent, child)
    for name, ours in child.items():
        if isinstance(ours, dict) and isinstance(parent.get(name), dict):
            merged[name] = _amended_section(parent[name], ours)
    return merged


def _amended_section(theirs: Table, ours: Table) -> Table:
    """A section's citations cover all its terms, and pass down to a change that gives none."""
    merged, cited = overlay(theirs, ours), _citations(theirs)
    changed = {key for key in ours if merged[key] != theirs.get(key)}
    changed -= {*_NO_TERMS, *_citations(ours)}
    inherited = _changes(theirs)
    if changed:
        theirs = _without(theirs, *cited)
        if inherited:
            theirs["changes"] = [c if changed <= c.keys() else _uncited(c) for c in inherited]
    elif own := _changes(ours):
        blank = {key: "" for key in cited if key not in ours}
        ours = ours | {"changes": [c if c in inherited else blank | c for c in own]}
    return overlay(theirs, ours)
