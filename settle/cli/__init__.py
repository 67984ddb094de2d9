"""The command line: parse, call, print."""

import gc
import io
import os
import signal
import sys
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from typing import NoReturn

import click

from settle.cli.helping import WholeWordsContext, keep_words_whole, no_such_command
from settle.cli.messages import (
    asks_for_json,
    choose_form,
    is_json,
    messages_option,
    tell,
    tell_error,
    write_json,
)
from settle.codes import Fault
from settle.errors import Message, SettleError
from settle.version import VERSION

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
"""Loading makes many objects and no garbage. Collecting adds 17% to a look-up, near its limit."""
_BUG = 70
_SECTIONS = {
    "Calendars": {"calendars": "holidays sessions impact audit trade-date"},
    "Contracts": {
        "contracts": "products next expiry schedule listed roll",
        "continuous": "continuous",
    },
    "Clearing": {"clearing": "fx final mark verify"},
    "Ledger": {"ledger": "post reopen positions statement reconcile"},
    "Market rules": {"market_rules": "limits halts check"},
    "Shell": {"helping": "help completion"},
}
"""The modules of each section of the help, and the commands of each module."""


class _Commands(Mapping[str, click.Command]):
    """A command's module is loaded only when the command is asked for."""

    def __init__(self) -> None:
        self._modules = {
            name: module
            for section in _SECTIONS.values()
            for module, names in section.items()
            for name in names.split()
        }

    def __getitem__(self, name: str) -> click.Command:
        module = import_module(f"settle.cli.{self._modules[name]}")
        command: click.Command = next(each for each in module.COMMANDS if each.name == name)
        keep_words_whole(command)
        return command

    def __iter__(self) -> Iterator[str]:
        return iter(self._modules)

    def __len__(self) -> int:
        return len(self._modules)


class _Settle(click.Group):
    context_class = WholeWordsContext

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, section in _SECTIONS.items():
            commands = [self.commands[name] for name in " ".join(section.values()).split()]
            with formatter.section(title):
                formatter.write_dl([(f"{c.name:10}", c.get_short_help_str(70)) for c in commands])

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not (args[0] in self.commands or args[0].startswith("-") or ctx.resilient_parsing):
            no_such_command(ctx, args[0])
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        choose_form(ctx, args)
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            _misused(error)

    def invoke(self, ctx: click.Context) -> None:
        try:
            try:
                super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except SettleError as error:
            tell_error(error)
            sys.exit(error.exit_code)
        except click.UsageError as error:
            _misused(error)
        except KeyboardInterrupt:
            _fail(Fault.INTERRUPTED.says("Interrupted."), 128 + signal.SIGINT)
        except OSError as error:
            # Python flushes standard output again as it exits, which must not fail a second time.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if not isinstance(error, BrokenPipeError):
                text = f"{error.strerror or error}: printing failed. Any --out is whole."
                _fail(Fault.CANNOT_WRITE.says(text), SettleError.exit_code)


def _fail(message: Message, code: int) -> NoReturn:
    tell("error", message)
    sys.exit(code)


def _misused(error: click.UsageError) -> NoReturn:
    error.show(shown := io.StringIO())
    text = error.format_message() if is_json() else shown.getvalue().rstrip("\n")
    _fail(Fault.BAD_ARGUMENT.says(text), error.exit_code)


def _crashed(arguments: Sequence[str]) -> NoReturn:
    """A bug has an exit code of its own, so that no job takes it for a break or for bad input."""
    import traceback

    text = f"This is a bug in settle {VERSION}. Please report it.\n{traceback.format_exc()}"
    if asks_for_json(arguments):
        write_json("error", Fault.INTERNAL_ERROR.says(text))
    else:
        sys.stderr.write(text)
    sys.exit(_BUG)


@click.group(
    cls=_Settle,
    commands=_Commands(),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\b
Exit codes:
  0  done
  1  a check found a breach, reconcile a break, or verify a difference
  2  bad input or usage
  3  the exchange must determine something first""",
)
@click.version_option(VERSION, prog_name="settle", message="%(prog)s %(version)s")
@messages_option
def settle() -> None:
    """Expiry calendars, settlement and a ledger for index futures and options.

    \b
      settle next
      settle holidays NYSE 2027
      settle expiry VX 2027-05 --explain
      settle schedule ES VX 2027 --out 2027.html
      settle expiry SPXW 2027-03-12
      settle mark book.csv --on 2026-12-16 --prices prices.csv --out run/
      settle post books --trades fills.csv --prices eod.csv --through 2026-12-16
      settle reconcile books statement.csv
    """


def main(arguments: Sequence[str] | None = None) -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # the caller closed it
            setattr(sys, name, io.StringIO())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # the same bytes in any locale
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin as numpy loads
    # Exiting by an exception lets a run clear away its unfinished folder.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    gc.freeze()  # spares the collector everything loaded so far
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        settle.main(arguments, prog_name="settle")
    except Exception:
        _crashed(sys.argv[1:] if arguments is None else arguments)
    finally:
        gc.freeze()  # and at exit, everything loaded since
