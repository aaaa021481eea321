"""The `backchannel` command: finds the subcommands and turns mendable errors into one sentence."""

import importlib
import pkgutil
import sys

import click

from bot import commands
from reading.errors import BadInput

BAD_INPUT_STATUS = 2


class LazyCommands(click.Group):
    """Imports only the subcommand that runs, so that the bot never loads a model library."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BadInput as error:
            click.echo(error, err=True)
            sys.exit(BAD_INPUT_STATUS)


@click.group(cls=LazyCommands, invoke_without_command=True)
@click.version_option(package_name="backchannel")
@click.pass_context
def main(ctx: click.Context) -> None:
    """Private, anonymous nudges for Discord. With no command, starts the bot."""
    if ctx.invoked_subcommand is None:
        _import_structlog_alone()
        from bot.running import run_bot

        run_bot()


def _import_structlog_alone() -> None:
    """Wherever rich is installed, structlog loads it: 4 MB, for tracebacks that we never print."""
    if "rich" not in sys.modules:
        sys.modules["rich"] = None  # type: ignore[assignment]
        try:
            importlib.import_module("structlog")
        finally:
            del sys.modules["rich"]
