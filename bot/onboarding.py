"""The first start: getting a token, and the link that invites the bot."""

import os
import sys
import tempfile
from pathlib import Path

import click
import discord

from bot.settings import DOTENV, Settings, cleaned_token
from cogs.platform.permissions import ANALYSIS_INVITE, INVITE, TIMEOUT_NEEDS
from reading.errors import BadInput
from reading.text import open_text

_STEPS = """Backchannel needs a bot token. It takes three steps in the Discord Developer Portal:
  1. Open https://discord.com/developers/applications and press New Application.
  2. Open its Bot page. No privileged intent is needed, but for analysis: Message Content.
  3. Press Reset Token, and copy the token."""


def ask_for_token() -> str:
    if not sys.stdin.isatty():
        raise BadInput(
            f"{_STEPS}\nThen set DISCORD_TOKEN, or run this in a terminal to be asked for it. "
            "To look around without one, run the `demo` command."
        )
    click.echo(
        f"{_STEPS}\n(To look around without one, press Ctrl+C and run the `demo` command.)\n", err=True
    )
    while not (
        token := cleaned_token(click.prompt("Paste the token (it will not show)", hide_input=True, err=True))
    ):
        pass
    return token


def save_token(token: str) -> None:
    """Keeps the file's other lines. The new file is its owner's alone from its first byte."""
    try:
        lines = []
        if DOTENV.exists():
            with open_text(DOTENV) as file:
                lines = [
                    line.rstrip("\n")
                    for line in file
                    if "DISCORD_TOKEN" not in line.partition("=")[0].upper()
                ]
        descriptor, draft = tempfile.mkstemp(dir=DOTENV.parent, prefix=".env.")
        with os.fdopen(descriptor, "w", encoding="utf-8") as out:
            out.write("\n".join([*lines, f"DISCORD_TOKEN={token}", ""]))
        Path(draft).replace(DOTENV)
    except OSError as error:
        raise BadInput(
            f"{DOTENV} cannot be written ({error.strerror}): set DISCORD_TOKEN instead."
        ) from error
    click.echo(f"The token is saved in {DOTENV}, which only you can read.", err=True)


def permissions_for(settings: Settings) -> discord.Permissions:
    permissions = INVITE | ANALYSIS_INVITE if settings.analysis.enabled else INVITE
    return permissions | TIMEOUT_NEEDS if settings.timeouts else permissions


def invite_link(application_id: int, settings: Settings) -> str:
    return discord.utils.oauth_url(
        application_id, permissions=permissions_for(settings), scopes=("bot", "applications.commands")
    )
