"""Reword a message for a Python caller, who gives keywords where the command line has flags."""

import re

_FLAG = (
    r'"[^"\n]*"|(?<![^\s(`])--(?P<flag>[a-z]+(?:-[a-z]+)*)(?![\w/-]|\.\w)'
    r'(?: (?:(?P<key>[\w-]+)=(?P<entry>\w+|"[^"\n]*")?'
    r"|(?P<value>point|comma|dmy|mdy|lots|units|unscheduled|[A-Z]\w+/\w+|\d{4}-\d\d-\d\d"
    r"|\w+(?= reads \")|FILE)\b))?"
)
"""A flag, with any value that follows it. What is in quotes is a user's own text."""
_SWITCHES = "adjust allow_second_layout overwrite restated skip_unknown strict without_trades"
_RENAMED = {"from": "start", "to": "end", "column": "columns", "estimate": "estimates"}
_HOLDERS = dict.fromkeys(("closures", "products", "known_on"), "Rulebook") | dict.fromkeys(
    ("decimal", "date_order", "encoding", "columns"), "Reading"
)
"""The keywords that belong to no one call."""


def in_keywords(text: str) -> str:
    """`zone="Asia/Tokyo"` for `--zone Asia/Tokyo`, and so on."""
    return re.sub(_FLAG, _keyword, text) if "--" in text else text


def _keyword(found: re.Match[str]) -> str:
    if not found["flag"]:
        return found[0]
    if found["flag"] == "explain":  # it is only ever part of a whole command
        return found[0]
    name, value = _RENAMED.get(found["flag"], found["flag"].replace("-", "_")), ""
    if found["key"]:
        entry = (found["entry"] or "").strip('"')
        value = f'{{"{found["key"]}": "{entry}"}}'
    elif found["value"]:
        value = "FILE" if found["value"] == "FILE" else f'"{found["value"]}"'
    elif name in _SWITCHES.split():
        value = "True"
    return f"{_HOLDERS[name]}({name}={value or '...'})" if name in _HOLDERS else f"{name}={value}"
