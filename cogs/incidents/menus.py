"""What sits behind a card's More button. Only whoever pressed it sees this."""

import re
from collections.abc import Sequence
from typing import Any

import discord

from cogs.incidents.views import (
    COOLING_MINUTES,
    HEATED,
    HOLD_LABEL,
    STEPS_IN_SIGHT,
    Item,
    add_caption,
    caption_buttons,
    close_button,
    line_of,
    message_buttons,
    next_steps,
    nudge_button,
    reference_to,
)
from cogs.nudges.targets import Target
from cogs.platform.analysis_context import Evidence, Line
from cogs.platform.components import Colours, action_id, button, view_of
from nudges.cases import Kind
from nudges.incident_parties import Side
from nudges.incident_steps import Progress
from nudges.incidents import Incident
from nudges.text import plain, shorten

# Minutes, and seconds of slowmode.
_COOLINGS = ((5, 0), (30, 0), (60, 0), (10, 10), (10, 30), (30, 30), (60, 60))
_LABEL_LIMIT = 100
_MOST_OPTIONS = 25


def draw_more(
    incident: Incident, evidence: Evidence | None, progress: Progress, lines: Sequence[Line]
) -> tuple[discord.Embed, discord.ui.View]:
    embed = discord.Embed(title="More for this card", colour=Colours.QUIET)
    rows: list[Sequence[Item]] = []
    if incident.tone == HEATED:
        if evidence and not progress.has_caption:
            add_caption(embed, evidence.caption.text, evidence.caption.credit)
        rows.append(caption_buttons(incident, evidence, progress))
        rows += _stronger_measures(embed, incident, progress, lines)
    elif nudge := nudge_button(incident, progress):
        embed.description = "A nudge asks each of them, in private, to take it somewhere that it fits better."
        rows.append([nudge])
    if lines:
        # The model may have blamed the wrong side, so the other lines of its people are offered too.
        people = {party.member_id for party in progress.parties}
        others = [line for line in (evidence.context if evidence else ()) if line.author_id in people]
        offered = sorted([*lines, *others], key=lambda line: line.message_id)
        options = [_option(incident, line) for line in offered[-_MOST_OPTIONS:]]
        rows.append([_menu(action_id("card-pick", incident.id), "Act on one person or message", options)])
    left_over = next_steps(incident, progress)[STEPS_IN_SIGHT:] if incident.tone == HEATED else []
    rows.append([*left_over, close_button(incident, progress)])
    if not progress.first_measure:
        rows[-1] = [*rows[-1], button("Close", "card-close", incident.id, "")]
    for number, row in enumerate(filter(None, rows)):
        for item in row:
            item.row = number
    return embed, view_of(*(item for row in rows for item in row))


def buttons_for_one(incident: Incident, progress: Progress, target: Target) -> list[Item]:
    """For a message picked from the menu. In a quarrel of two, either may be the one who needs support."""
    member_id = target.member_id or 0
    nudge, *holds = message_buttons(incident, target.reference)
    items: list[Item] = [] if progress.case_with(member_id, Kind.NUDGE, Kind.TIMEOUT) else [nudge]
    if incident.tone == HEATED and not progress.case_with(member_id, Kind.CHECK_IN):
        items.append(button("Check in", "card-check-in", incident.id, target.reference))
    if not progress.is_held(target.message_id):
        items += holds
    was_nudged = progress.case_with(member_id, Kind.NUDGE) or member_id in progress.nudged_before
    if progress.has_timeouts and was_nudged:
        items.append(button("Time out", "card-timeout", incident.id, target.reference))
    return [*items, button("History", "case-history", member_id, "")]


def lines_without_evidence(progress: Progress) -> list[Line]:
    return [line_of(party) for party in progress.on(Side.INVOLVED)]


def _stronger_measures(
    embed: discord.Embed, incident: Incident, progress: Progress, lines: Sequence[Line]
) -> list[Sequence[Item]]:
    buttons = [button("Cool the channel (deletes attacks)", "card-cool", incident.id, f"{COOLING_MINUTES}-0")]
    standing = [line for line in lines if not progress.is_held(line.message_id)]
    if standing:
        line = next((line for line in standing if line.message_id == incident.message_id), standing[-1])
        buttons.insert(0, button(HOLD_LABEL, "card-hold", incident.id, reference_to(incident, line)))
        whose = plain(line.author_name) or f"<@{line.author_id}>"
        which = f"“{shorten(line.text, 80)}” by {whose}" if line.text else f"the last of these by {whose}"
        embed.add_field(
            name="Hold",
            value=f"Deletes {which}. It returns if the talk calms down, or once they reword it.",
            inline=False,
        )
    embed.add_field(
        name="Cool", value=f"For {COOLING_MINUTES} minutes, deletes and holds each new attack.", inline=False
    )
    options = [
        discord.SelectOption(
            label=f"Cool for {minutes} minutes" + (f", with {seconds} s slowmode" if seconds else ""),
            description="Deletes and holds new attacks",
            value=f"{minutes}-{seconds}",
        )
        for minutes, seconds in _COOLINGS
    ]
    cool = _menu(action_id("card-cool", incident.id, ""), "Cool for longer, or with slowmode", options)
    return [buttons, [cool]]


def _option(incident: Incident, line: Line) -> discord.SelectOption:
    # A menu shows no markup, so the escapes come off.
    words = re.sub(r"\\(.)", r"\1", line.text)
    return discord.SelectOption(
        label=shorten(line.author_name, _LABEL_LIMIT),
        description=shorten(words or "Their last message on the card", _LABEL_LIMIT),
        value=reference_to(incident, line),
    )


def _menu(custom_id: str, placeholder: str, options: list[discord.SelectOption]) -> discord.ui.Select[Any]:
    return discord.ui.Select(custom_id=custom_id, placeholder=placeholder, options=options)
