"""`make docs` rewrites the tables of docs/codes.md from the codes themselves."""

from pathlib import Path

from settle.codes import Caution, Fault, Note

PAGE = Path(__file__).parent.parent / "docs/codes.md"
SECTIONS = {"Warnings": Caution, "Errors": Fault, "Notes": Note}


def page():
    text = PAGE.read_text("utf-8").partition("\n## Warnings\n")[0]
    for title, codes in SECTIONS.items():
        rows = "".join(f"| `{each.id}` | {each.value} |\n" for each in codes)
        text += f"\n## {title}\n\n| Code | Given when |\n| --- | --- |\n{rows}"
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
