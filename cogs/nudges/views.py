"""A case as the team sees it."""

from collections.abc import Sequence

import discord

from cogs.nudges.targets import Target
from cogs.nudges.timeout_offer import timeout_button
from cogs.platform.claims import claim_button, claim_line
from cogs.platform.components import Colours, button, view_of
from cogs.platform.modlog import card_mark
from cogs.platform.names import Names, person
from cogs.platform.posting import Post
from nudges.cases import Case, Event, Kind, State, message_link
from nudges.routing import Route
from nudges.text import plain, shorten

HIDDEN = "Hidden: this member can read the log"
_FIELD_LIMIT = 1024
_RECENT_SHOWN = 5

_FACTS = {
    Event.ACKNOWLEDGED: "Acknowledged",
    Event.MEMBER_REPLIED: "Member replied",
    Event.TEAM_REPLIED: "Team replied",
    Event.REVIEW_REQUESTED: "Asked for a second look",
    Event.MESSAGE_EDITED: "Message edited",
    Event.MESSAGE_DELETED: "Message deleted",
    Event.MEMBER_LEFT: "Member left or was banned",
    Event.MEMBER_TIMED_OUT: "Member was timed out",
    Event.NOTE_REFUSED: "Discord refused the note",
    Event.TEXT_REFUSED: "Discord refused the template's text",
}


def card_link(case: Case) -> str | None:
    if case.card_channel_id is None or case.card_id is None:
        return None
    return message_link(case.guild_id, case.card_channel_id, case.card_id)


def delivery_of(case: Case) -> str:
    if case.state is State.FAILED:
        return f"Failed. {case.failure}"
    if case.route is Route.DM:
        return "Direct message"
    # No link to the thread: a moderator who opens it and types is seen.
    return f"Private thread in <#{case.inbox_parent_id}>"


def timed_out_remark(case: Case) -> str:
    if case.route is Route.DM:
        return "They are timed out, so they could not have answered in a thread."
    return "They are timed out, and no direct message could be sent. They can read it, and answer afterwards."


def timeout_of(case: Case) -> str:
    return f"until {discord.utils.format_dt(case.timeout_until, 'f')}" if case.timeout_until else ""


def status_of(case: Case, *, names_hidden: bool) -> str:
    steps = [{State.SENDING: "Sending", State.FAILED: "Failed"}.get(case.state, "Delivered")]
    if case.is_timeout_applied:
        steps = [f"Timed out {timeout_of(case)}", "Not told" if case.state is State.FAILED else steps[0]]
    steps += [_FACTS[fact] for fact in case.facts]
    if case.state is State.CLOSED:
        steps.append("Closed" if case.closed_by is None or names_hidden else f"Closed by <@{case.closed_by}>")
    return " → ".join(steps)


def _colour(case: Case) -> discord.Colour:
    if case.state is not State.OPEN:
        return Colours.TROUBLE if case.state is State.FAILED else Colours.QUIET
    wants_a_person = {Event.MEMBER_REPLIED, Event.REVIEW_REQUESTED} & set(case.facts)
    return Colours.ATTENTION if wants_a_person else Colours.GOOD


def _recent(case: Case, history: Sequence[Case]) -> str:
    if case.kind is Kind.CHECK_IN:
        return ""
    lines = []
    received = [c for c in history if c.state is not State.FAILED or c.is_timeout_applied]
    for earlier in [c for c in received if c.number < case.number and c.kind is not Kind.CHECK_IN][
        :_RECENT_SHOWN
    ]:
        sender = "" if case.names_hidden else f" by {person(earlier.moderator_id)}"
        when = discord.utils.format_dt(earlier.created_at, "R")
        lines.append(f"Case {earlier.number} · {plain(earlier.template_name)}{sender}, {when}")
    return "\n".join(lines) or "None"


def draw_card(
    case: Case, history: Sequence[Case], names: Names, quote: str, *, offers_timeout: bool = False
) -> Post:
    embed = discord.Embed(
        title=f"Case {case.number} · {plain(case.template_name)}",
        description=quote,
        colour=_colour(case),
        timestamp=case.created_at,
    )
    embed.add_field(name="Member", value=names.get(case.member_id))
    embed.add_field(name="Moderator", value=HIDDEN if case.names_hidden else names.get(case.moderator_id))
    embed.add_field(name="Message", value=f"[Jump]({case.message_link}) in <#{case.channel_id}>")
    fields = {
        "Note": "" if Event.NOTE_REFUSED in case.facts else case.note,
        "Delivery": delivery_of(case),
        "Status": status_of(case, names_hidden=case.names_hidden),
        "Taken": claim_line(case, names),
        "Recent nudges": _recent(case, history),
    }
    for name, value in fields.items():
        if value:
            embed.add_field(name=name, value=shorten(value, _FIELD_LIMIT), inline=False)
    if case.kind is Kind.NUDGE:
        embed.set_footer(text=f"Template: {case.template_key}")
    is_open = case.state is State.OPEN
    target = Target(
        channel_id=case.channel_id, message_id=case.message_id, member_id=case.member_id, quote=quote
    )
    view = view_of(
        reply_button(case, disabled=case.state is State.FAILED),
        *([claim_button("claim-case", case)] if is_open else []),
        button("Close", "close", case.id, disabled=not is_open),
        button("History", "case-history", case.member_id, card_mark(case)),
        *([timeout_button(target)] if is_open and offers_timeout else []),
    )
    return Post(mark=card_mark(case), embed=embed, view=view, quoting_fields=["Note"])


def reply_button(case: Case, mark: str = "", *, disabled: bool = False) -> discord.ui.Button[discord.ui.View]:
    return button("Reply", "reply", case.id, mark, style=discord.ButtonStyle.primary, disabled=disabled)


def draw_review_request(case: Case, names: Names) -> Post:
    mark = f"{case.id}r"
    embed = discord.Embed(
        title=f"Second look, please: case {case.number}",
        description=(
            f"{names.get(case.member_id)} finds this nudge unfair, and asks the whole team to look at it. "
            f"It stays open until one of you closes it. [Go to the card]({card_link(case)})"
        ),
        colour=Colours.ATTENTION,
    )
    return Post(mark=mark, embed=embed, view=view_of(reply_button(case, mark)))
