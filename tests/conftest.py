import csv
import functools
import io
import pickle
import shlex
import shutil
import textwrap
import tomllib
from pathlib import Path
from typing import NamedTuple

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from settle.cli import settle as command
from settle.days import calendars

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))

    def column(self, name):
        assert self.code in (0, 1), self.err
        return [row[name] for row in self.rows]


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def examples(here):
    """A working folder that holds a copy of fixtures/."""
    shutil.copytree(ROOT / "fixtures", here / "fixtures")
    return here


@pytest.fixture
def cli(here):
    """Run a command line. Tables come as CSV unless `form` says otherwise."""

    def run(line, form="csv", stdin=None):
        words = shlex.split(line) + (["--format", form] if form else [])
        result = CliRunner().invoke(command, words, input=stdin, catch_exceptions=False)
        return Outcome(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def write(here):
    def put(name, content):
        path = here / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode()
        path.write_bytes(content)
        return name

    return put


@pytest.fixture
def table():
    def read(path):
        with open(path, encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    return read


@pytest.fixture(scope="session")
def observed():
    """Price histories and vendors' files, which are not ours to distribute."""
    folder = ROOT.parent / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("the observed data and vendor samples are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def browser():
    path = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if path is None:
        pytest.skip("no Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture(scope="session", autouse=True)
def rules_are_parsed_once():
    """Each command would otherwise spend most of its time on the same calendars and specs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(calendars, "read_table", lambda *given: list(_calendar(*given)))
        patch.setattr(tomllib, "loads", lambda text, **how: pickle.loads(_specs(text, **how)))
        yield


_calendar = functools.cache(calendars.read_table)


@functools.cache
def _specs(text, loads=tomllib.loads, **how):
    return pickle.dumps(loads(text, **how))


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)  # no test cuts the power
