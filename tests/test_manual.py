"""The manual's examples run, and give what the pages show."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import settle
from settle.cli import settle as command
from settle.contracts.language.sections import SECTION_KEYS, section_type

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def shell(script):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        ["sh", "-c", script],
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )


@pages_with("console")
def test_commands_print_what_the_page_shows(page, examples):
    lines = "".join(blocks(page, "console")).splitlines()
    script = "\n".join(f"echo '$'; {line[2:]}" for line in lines if line.startswith("$ "))
    assert shell(script).stdout.splitlines() == [
        "$" if line[:2] == "$ " else line for line in lines
    ]


@pages_with("pycon")
def test_python_gives_what_the_page_shows(page, examples):
    test = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, page.name, "", 0)
    assert doctest.DocTestRunner().run(test).failed == 0


def test_the_specs_shown_load(write):
    for text in blocks(ROOT / "docs/specs.md", "toml"):
        assert len(settle.Rulebook(products=write("own.toml", text)).products()) == len(
            settle.products()
        )


@pytest.fixture
def nightly(examples, write):
    (script,) = blocks(ROOT / "docs/ledger.md", "sh")
    for folder in ("trades", "prices", "broker"):
        write(f"{folder}/2026-12-18.csv", Path(f"fixtures/week/{folder}.csv").read_text())
    return f"set -- 2026-12-18\n{script}"


def test_the_nightly_job_posts_and_fails_on_a_break(nightly):
    done = shell(nightly)
    assert (done.returncode, "T7" in done.stdout) == (1, True)
    assert settle.verify("books")


def test_the_nightly_job_passes_when_the_broker_agrees(nightly):
    trades = Path("trades/2026-12-18.csv")
    trades.write_text("".join(trades.read_text().splitlines(keepends=True)[:-1]))
    assert [shell(nightly).returncode for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("file", ["trades/2026-12-18.csv", "prices/2026-12-18.csv"])
def test_the_nightly_job_posts_nothing_when_a_file_is_missing(nightly, file):
    Path(file).unlink()
    done = shell(nightly)
    assert (done.returncode, file in done.stdout) == (2, True)
    assert not Path("books").exists()


def test_every_public_name_flag_and_spec_key_is_in_the_manual():
    commands = [*command.commands.values(), *command.commands["check"].commands.values()]
    flags = {
        flag for each in commands for option in each.params for flag in option.opts if "--" in flag
    }
    names = {*settle.__all__, *command.commands, *flags} - {"__version__"}
    sections = SECTION_KEYS.values()
    keys = {*sections, *(key for section in sections for key in section_type(section)._fields)}
    for page, wanted in (("reference", names), ("specs", keys)):
        assert (
            wanted - set(re.findall(r"[-\w]+", (ROOT / f"docs/{page}.md").read_text("utf-8")))
            == set()
        )


def test_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
            content = (page.parent / file).read_bytes().lower().replace(b"'", b"")
            assert not anchor or f"# {anchor.replace('-', ' ')}\n".encode() in content, (
                page,
                anchor,
            )
