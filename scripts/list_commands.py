"""Rewrites docs/commands.md from the bot's own commands: .venv/bin/python -m scripts.list_commands"""

import asyncio
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from discord import app_commands

from bot.app import create_bot
from bot.cli import main
from bot.settings import AnalysisSettings, Settings

PAGE = Path(__file__).resolve().parents[1] / "docs" / "commands.md"

_WHO = {
    "ANYONE": "Anyone",
    "MEMBER": "Anyone",
    "RECIPIENT": "Anyone",
    "MODERATOR": "Moderators",
    "LOG_READER": "Moderators who can read the mod log",
    "ADMIN": "Admins",
}
_TOP = """# Commands

<!-- Written by scripts/list_commands.py: change the command, then run that. -->

Admins are people with Manage Server. Moderators are people with Manage Messages, or with the role chosen
in `/setup`. [Moderating](moderating.md) shows the commands in use.

![A nudge, as the moderator, the member and the team see it](images/nudge.png)
"""
_MENUS = """## Right-click menus

Right-click, or press and hold on a phone, then choose **Apps**. A server can add more: its
[pinned templates](templates.md#pins), and `Flag for moderators` for members.

| Menu | On | Who |
|---|---|---|"""
_TERMINAL = """## In a terminal

For whoever runs the bot. Add `--help` to any of them for its options. On Windows, type
`.venv\\Scripts\\backchannel` in place of `./run`.

| Command | What it does |
|---|---|
| `./run` | Start the bot. |"""

_Command = app_commands.Command[Any, ..., Any]


async def page() -> str:
    plain, _ = await _commands(analysis=False)
    every, menus = await _commands(analysis=True)
    lines = [_TOP, "## Slash commands\n", *_table([every[name] for name in plain])]
    lines += ["\n## With analysis on\n", "These appear once [analysis](analysis.md) is switched on.\n"]
    lines += _table([command for name, command in every.items() if name not in plain])
    lines += ["", _MENUS]
    for menu in menus:
        lines.append(_row(f"`{menu.name}`", f"A {menu.type.name.replace('user', 'member')}", _who(menu)))
    lines += ["", _TERMINAL, *_terminal_rows(), "", "## Options\n", "Options in bold are required."]
    for command in every.values():
        if command.parameters:
            lines += [f"\n### /{command.qualified_name}\n", "| Option | Meaning |\n|---|---|"]
            lines += map(_option_row, command.parameters)
    return "\n".join(lines) + "\n"


async def _commands(*, analysis: bool) -> tuple[dict[str, _Command], list[app_commands.ContextMenu]]:
    with tempfile.TemporaryDirectory() as folder:
        # Unlike Settings(), this reads no variable, so a developer's own database is never opened.
        settings = Settings.model_construct(
            data_dir=Path(folder), analysis=AnalysisSettings(enabled=analysis)
        )
        async with create_bot(settings) as bot:
            await bot.setup_hook()
            slash = {
                c.qualified_name: c for c in bot.tree.walk_commands() if isinstance(c, app_commands.Command)
            }
            menus = [c for c in bot.tree.get_commands() if isinstance(c, app_commands.ContextMenu)]
    return dict(sorted(slash.items())), menus


def _table(commands: list[_Command]) -> Iterator[str]:
    yield "| Command | Who | What it does |\n|---|---|---|"
    for command in commands:
        name = f"`/{command.qualified_name}`"
        link = f"[{name}](#{command.qualified_name.replace(' ', '-')})" if command.parameters else name
        yield _row(link, _who(command), command.description)


def _option_row(option: app_commands.Parameter) -> str:
    name = f"**`{option.display_name}`**" if option.required else f"`{option.display_name}`"
    choices = ", ".join(choice.name for choice in option.choices)
    meaning = option.description.strip("…")
    return _row(name, f"{meaning} (choose from: {choices})".strip() if choices else meaning)


def _terminal_rows() -> Iterator[str]:
    context = click.Context(main)
    for name in main.list_commands(context):
        if command := main.get_command(context, name):
            arguments = [p.make_metavar(context) for p in command.params if isinstance(p, click.Argument)]
            yield _row(f"`{' '.join(['./run', name, *arguments])}`", command.get_short_help_str(200))


def _who(command: Any) -> str:
    return _WHO[command.callback.rule.who.name]


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


if __name__ == "__main__":
    PAGE.write_text(asyncio.run(page()), encoding="utf-8", newline="\n")
