"""“I've got this”: one moderator takes a card, so that two do not both step in."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import TypeVar

import discord

from cogs.platform.access import member_of, reads_log
from cogs.platform.clock import now
from cogs.platform.components import button, parse_action_id, view_of
from cogs.platform.core import Core
from cogs.platform.declarations import server_for
from cogs.platform.names import Names
from cogs.platform.responses import answer
from cogs.platform.router import unattended
from nudges.cases import Carded
from nudges.errors import Refusal

C = TypeVar("C", bound=Carded)

_CLAIM, _TAKE_OVER, _LET_GO = "claim", "take-over", "let-go"


def claim_button(
    action: str, record: Carded, *, row: int | None = None
) -> discord.ui.Button[discord.ui.View]:
    """The handler of `action` gets the record's id and a step, and passes the step to `answer_claim`."""
    return button("I've got this", action, record.id, _CLAIM, row=row)


def claim_line(record: Carded, names: Names) -> str:
    """For the card; empty while nobody has it."""
    if record.claimed_by is None:
        return ""
    return f"{'A moderator' if record.names_hidden else names.get(record.claimed_by)} has got this"


def require_unclaimed(interaction: discord.Interaction, record: Carded) -> None:
    """Call it before a step that a member would notice."""
    if record.claimed_by not in (None, interaction.user.id):
        raise Refusal(
            f"{_holder(interaction, record)} has got this, so I did nothing. "
            "To take over, press “I've got this” on its card in the mod log."
        )


async def answer_claim(
    core: Core,
    interaction: discord.Interaction,
    step: str,
    *,
    update: Callable[[Callable[[C], C]], Awaitable[C | None]],
    is_open: Callable[[C], bool],
    redraw: Callable[[], Awaitable[object]],
) -> None:
    """`update` applies an edit to the stored record, so that of two clicks at once, one wins."""
    clicker = interaction.user.id

    def edit(record: C) -> C:
        if not is_open(record):
            raise Refusal("That is already handled.")
        if record.claimed_by not in (None, clicker) and step != _TAKE_OVER:
            return record
        holder = None if step == _LET_GO else clicker
        if holder == record.claimed_by:
            return record
        return replace(record, claimed_by=holder, revision=record.revision + 1, due_at=now())

    if (record := await update(edit)) is None:
        raise Refusal("That is no longer stored.")
    async with unattended(core):
        await redraw()
    action, _ = parse_action_id(interaction.custom_id or "") or ("", [])
    if record.claimed_by is None:
        await answer(interaction, "You have let it go. Anyone on the team can take it.")
    elif record.claimed_by == clicker:
        offer = button("Let it go", action, record.id, _LET_GO)
        await answer(interaction, "It is yours, and the card says so.", view=view_of(offer))
    else:
        offer = button("Take over", action, record.id, _TAKE_OVER)
        await answer(
            interaction, f"{_holder(interaction, record)} has already got this.", view=view_of(offer)
        )


def _holder(interaction: discord.Interaction, record: Carded) -> str:
    may_know = reads_log(server_for(interaction), member_of(interaction))
    return f"<@{record.claimed_by}>" if may_know else "Another moderator"
