import os
import subprocess
import sys
from contextlib import suppress

import pytest

from settle.cli import settle as command
from settle.cli.messages import wrapped


def on_a_terminal(line):
    termios = pytest.importorskip("termios")
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    env = {name: value for name, value in os.environ.items() if name != "COLUMNS"}
    words, shown = [sys.executable, "-m", "settle", *line.split()], b""
    with subprocess.Popen(words, stdout=theirs, stderr=theirs, env=env), suppress(OSError):
        os.close(theirs)
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    return shown.decode()


@pytest.mark.parametrize(
    "line", ["expiry NIFTY 2029-01 --explain", "holidays NSE 2029", "mark book.csv --on today"]
)
def test_80_columns_hold_every_word_whole(cli, line):
    shown, piped = on_a_terminal(line), cli(line, form=None)
    assert (
        max(map(len, shown.splitlines()))
        <= 80
        < max(map(len, (piped.out + piped.err).splitlines()))
    )

    def words(text):
        return {word.strip("()") for word in text.split()}

    assert words(piped.out + piped.err) <= words(shown)


def test_a_piped_warning_is_one_line(cli):
    (warning,) = cli("holidays NSE 2029").err.splitlines()
    assert warning.startswith("warning: ")


def test_a_command_and_a_long_word_are_never_broken():
    text = "Try `settle check orders` on INDIA-CLEARING,2027-12-31"
    assert wrapped(text, 12) == "Try\n`settle check orders`\non\nINDIA-CLEARING,2027-12-31"


def test_help_breaks_no_word_at_a_hyphen(cli):
    for name in command.commands:
        lines = cli(f"help {name}", form=None).out.splitlines()
        assert not [line for line in lines if line.endswith("-") and not line.endswith(" -")]
