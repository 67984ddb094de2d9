"""Help and its layout, completion, and what is said of a command that does not exist."""

from collections.abc import Iterable
from typing import Any, NoReturn

import click

from settle.cli.messages import wrapped
from settle.errors import quoted, suggestion
from settle.inputs.reference_data import ReferenceData

_UNBROKEN = "\N{NON-BREAKING HYPHEN}"


class _WholeWords(click.HelpFormatter):
    """click breaks lines at hyphens, which would split flags, dates and codes."""

    def write_text(self, text: str) -> None:
        prose, is_shown, example = text.partition("\n\nExample: ")
        super().write_text(prose.replace("-", _UNBROKEN))
        if is_shown:
            self._write_example(example)

    def _write_example(self, command: str) -> None:
        """One that is too long runs on as a shell would read it."""
        from textwrap import indent

        room = self.width - self.current_indent - len(" \\")
        lines = wrapped(f"Example: {' '.join(command.split())}", room, indent=4)
        self.write_paragraph()
        self.write(indent(lines.replace("\n", " \\\n"), " " * self.current_indent) + "\n")

    def write_dl(self, rows: Iterable[tuple[str, str]], *rest: Any, **named: Any) -> None:
        whole = [(term, text.replace("-", _UNBROKEN)) for term, text in rows]
        super().write_dl(whole, *rest, **named)

    def getvalue(self) -> str:
        return super().getvalue().replace(_UNBROKEN, "-")


class WholeWordsContext(click.Context):
    formatter_class = _WholeWords


def keep_words_whole(command: click.Command) -> None:
    command.context_class = WholeWordsContext
    for each in getattr(command, "commands", {}).values():
        keep_words_whole(each)


def no_such_command(ctx: click.Context, name: str) -> NoReturn:
    commands = getattr(ctx.command, "commands", {})
    hint = suggestion(name, commands)
    if ctx.parent is None:
        if name in commands["check"].commands:
            hint = f" Did you mean `settle check {name}`?"
        elif code := ReferenceData().products.catalogue.find(name):
            hint = f" {code} is a product: try `settle next {code}`."
    raise click.UsageError(f"No such command {quoted(name)}.{hint}", ctx)


@click.command("help")
@click.argument("names", nargs=-1, metavar="[COMMAND]...")
@click.pass_context
def help_command(ctx: click.Context, names: tuple[str, ...]) -> None:
    """This list, or how to use one command.

    Example: settle help check orders
    """
    ctx = ctx.find_root()
    for name in names:
        command = getattr(ctx.command, "commands", {}).get(name) or no_such_command(ctx, name)
        ctx = command.context_class(command, ctx, name)
    click.echo(ctx.get_help())


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(ctx: click.Context, shell: str) -> None:
    """A script that completes commands, products and calendars.

    For bash or zsh, add this to the shell's start-up file:

    \b
      eval "$(settle completion bash)"
    """
    from click.shell_completion import get_completion_class

    kind = get_completion_class(shell)
    assert kind is not None
    click.echo(kind(ctx.find_root().command, {}, "settle", "_SETTLE_COMPLETE").source())


COMMANDS = (help_command, completion)
