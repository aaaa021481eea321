"""An incident's card, as the team sees it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import discord

from cogs.incidents import exchange
from cogs.platform.analysis_context import Evidence, Line
from cogs.platform.claims import claim_button
from cogs.platform.components import Colours, button, view_of
from cogs.platform.modlog import card_mark
from cogs.platform.names import Names, person
from cogs.platform.posting import Post
from nudges.cases import Case, Kind, State, message_link
from nudges.holds import HeldMessage, Stage
from nudges.incident_parties import Party, Side
from nudges.incident_steps import Deed, IncidentStep, Progress, StepKind
from nudges.incidents import Incident, IncidentState
from nudges.text import plain, size

HEATED, DRIFTING, WARM = "heated", "drifting", "warm"
CAPTION_FIELD = "Caption"
COOLING_MINUTES = 10
# With "I've got this" and More, that makes four buttons.
STEPS_IN_SIGHT = 2
HOLD_LABEL = "Hold the message (deletes it)"
Item = discord.ui.Item[Any]

_TITLES = {HEATED: "Getting heated", DRIFTING: "Drifting off topic", WARM: "A warm moment"}
_COLOURS = {HEATED: Colours.TROUBLE, DRIFTING: Colours.TEAM, WARM: Colours.GOOD}
_ENDINGS = {
    IncidentState.CLOSED: "Closed",
    IncidentState.DISMISSED: "Marked as not a problem",
    IncidentState.RETRACTED: "Its messages were deleted or mended, or turned out to be a joke",
    # The first release closed a card with its first measure, or after half an hour.
    IncidentState.NUDGED: "Author nudged",
    IncidentState.CAPTIONED: "Caption posted",
    IncidentState.HELD: "Message held",
    IncidentState.COOLED: "Channel cooled",
    IncidentState.EXPIRED: "Expired: the moment has passed",
}
_CASE_VERBS = {Kind.NUDGE: "nudged", Kind.CHECK_IN: "checked on", Kind.TIMEOUT: "timed out"}
_FAILURES = {Kind.TIMEOUT: "timed out"}
_HOLD_ENDINGS = {Stage.RETURNED: ", since returned", Stage.WITHDRAWN: ", since withdrawn"}
_FIELD_LIMIT = 1024
_SO_FAR, _DONE = "So far", "What was done"
_DEED = re.compile(r"\((case \d+|from <@\d+>)")
_AUTHOR = re.compile(r"<@(\d+)>")


@dataclass(frozen=True, kw_only=True)
class Standing:
    """What a card shows beyond its record and its evidence."""

    progress: Progress = field(default_factory=Progress)
    # False where someone who reads the log cannot read the channel.
    with_words: bool = True
    # The name of the template that a nudge would send.
    template_name: str = ""
    # The lines of the posted card that say what was done. Their records may since have been erased.
    posted_deeds: Sequence[str] = ()


def ending_of(incident: Incident, names: Names) -> str:
    is_named = incident.resolved_by and not incident.names_hidden
    return _ENDINGS[incident.state] + (f" by <@{incident.resolved_by}>" if is_named else "")


def authors_on(message: discord.Message | None) -> set[int]:
    """Quotes are escaped, so the only live mentions in a card's text are the people in the incident."""
    text = message.embeds[0].description if message and message.embeds else None
    return set(map(int, _AUTHOR.findall(text or "")))


def caption_on(message: discord.Message | None) -> tuple[str, str] | None:
    """The very words that the moderator saw, and their credit, which a restart cannot take away."""
    for shown in message.embeds[0].fields if message and message.embeds else ():
        if shown.name == CAPTION_FIELD and shown.value:
            text, _, credit = shown.value.partition("\n")
            return re.sub(r"\\(.)", r"\1", text), credit.strip("*")
    return None


def add_caption(embed: discord.Embed, text: str, credit: str) -> None:
    embed.add_field(name=CAPTION_FIELD, value=f"{plain(text)}\n*{credit}*", inline=False)


def reference_to(incident: Incident, line: Line) -> str:
    return f"{incident.channel_id}-{line.message_id}-{line.author_id}"


def line_of(party: Party) -> Line:
    return Line(message_id=party.message_id, author_id=party.member_id, text="")


def draw_card(
    incident: Incident,
    evidence: Evidence | None,
    names: Names,
    earlier_text: str,
    standing: Standing | None = None,
) -> Post:
    """After a restart there is no evidence, and the card keeps the text that it had."""
    standing = standing or Standing()
    progress, is_open = standing.progress, incident.state is IncidentState.OPEN
    embed = discord.Embed(
        title=_TITLES[incident.tone],
        url=incident.message_link,
        colour=_COLOURS[incident.tone] if is_open else Colours.QUIET,
    )
    if incident.state is IncidentState.RETRACTED:
        embed.description = f"In <#{incident.channel_id}>"
    elif evidence:
        embed.description = exchange.describe(
            incident, evidence, with_words=standing.with_words, with_people=incident.tone != WARM
        )
    else:
        embed.description = exchange.kept(incident, earlier_text)
    if done := _done(incident, standing):
        embed.add_field(name=_SO_FAR if is_open else _DONE, value=done, inline=False)
    if status := _status(incident, progress, names):
        embed.add_field(name="Status", value=status, inline=False)
    mark = card_mark(incident)
    if not is_open:
        reopen = button("Reopen", "card-reopen", incident.id, mark)
        history = button("History", "case-history", incident.member_id, mark, disabled=not incident.member_id)
        items = [history] if incident.state is IncidentState.RETRACTED else [history, reopen]
        return Post(mark=mark, embed=embed, view=view_of(*items))
    more = button("More", "card-more", incident.id, mark)
    if evidence and not standing.with_words:
        read = button("Read it privately", "card-read", incident.id, style=discord.ButtonStyle.primary)
        return Post(mark=mark, embed=embed, view=view_of(read, claim_button("card-claim", incident), more))
    if incident.tone == HEATED:
        pressing = [*next_steps(incident, progress), close_button(incident, progress)]
        items = [*pressing[:STEPS_IN_SIGHT], claim_button("card-claim", incident)]
    else:
        offer = None if progress.has_caption else evidence
        if offer:
            add_caption(embed, offer.caption.text, offer.caption.credit)
        items = [
            *caption_buttons(incident, offer, progress, is_advised=True),
            close_button(incident, progress),
        ]
    if not done:
        sends = f" A nudge sends “{standing.template_name}”." if standing.template_name else ""
        why = f": {', '.join(evidence.signs)}" if evidence and evidence.signs else ""
        embed.set_footer(
            text=f"A model's guess{why}. Members see nothing yet.{sends * (incident.tone == HEATED)}"
        )
    return Post(mark=mark, embed=embed, view=view_of(*items, *([] if incident.tone == WARM else [more])))


def draw_alert(incident: Incident, step: IncidentStep) -> Post:
    card = message_link(incident.guild_id, incident.card_channel_id or 0, incident.card_id or 0)
    embed = discord.Embed(
        title="Still going",
        description=f"The quarrel in <#{incident.channel_id}> has not stopped. [Go to its card]({card})",
        colour=Colours.TROUBLE,
    )
    mark = step.id.replace(" ", "-")
    return Post(mark=mark, embed=embed, view=view_of(button("Show the card", "card-read", incident.id, mark)))


def message_buttons(incident: Incident, reference: str, advice: str = "") -> list[discord.ui.Button[Any]]:
    buttons = [
        button("Nudge the author", "card-nudge", incident.id, reference, style=_style(advice == "nudge"))
    ]
    if incident.tone == HEATED:
        buttons.append(
            button(HOLD_LABEL, "card-hold", incident.id, reference, style=_style(advice == "hold"))
        )
    return buttons


def nudge_button(incident: Incident, progress: Progress) -> discord.ui.Button[Any] | None:
    if not (left := progress.to_nudge):
        return None
    if len(involved := progress.on(Side.INVOLVED)) == 1:
        return message_buttons(incident, reference_to(incident, line_of(left[0])), "nudge")[0]
    label = "Nudge everyone involved" if left == involved else "Nudge the rest"
    return button(label, "card-nudge-all", incident.id, style=discord.ButtonStyle.primary)


def caption_buttons(
    incident: Incident, evidence: Evidence | None, progress: Progress, *, is_advised: bool = False
) -> list[discord.ui.Button[Any]]:
    if progress.has_caption:
        return []
    if evidence is None:
        return [button("Write a caption", "caption-write", incident.channel_id, incident.id, incident.tone)]
    look = (incident.channel_id, incident.id, evidence.caption.look)
    return [
        button("Post the caption", "caption-post", *look, style=_style(is_advised)),
        button("Change the caption", "caption-open", *look),
    ]


def close_button(incident: Incident, progress: Progress) -> discord.ui.Button[Any]:
    if progress.first_measure or incident.tone == WARM:
        return button("Close", "card-close", incident.id, card_mark(incident))
    return button("Not a problem", "card-dismiss", incident.id, card_mark(incident))


def next_steps(incident: Incident, progress: Progress) -> list[discord.ui.Button[Any]]:
    """For a heated card, the most pressing first."""
    offers = [
        nudge_button(incident, progress),
        button("Check in", "card-check-in", incident.id, "") if progress.to_check_on else None,
    ]
    if progress.to_time_out:
        offers.insert(0 if progress.carrying_on else 2, button("Time out", "card-timeout", incident.id, ""))
    return [offer for offer in offers if offer]


def _style(is_advised: bool) -> discord.ButtonStyle:
    return discord.ButtonStyle.primary if is_advised else discord.ButtonStyle.secondary


def _status(incident: Incident, progress: Progress, names: Names) -> str:
    if incident.state is not IncidentState.OPEN:
        return ending_of(incident, names)
    lines = [f"**<@{party.member_id}> has carried on** since the nudge" for party in progress.carrying_on]
    lines += [
        f"<@{party.member_id}> was also nudged {discord.utils.format_dt(when, 'R')}"
        for party in progress.on(Side.INVOLVED)
        if (when := progress.nudged_before.get(party.member_id))
    ]
    if incident.claimed_by:
        lines.append(
            f"{'A moderator' if incident.names_hidden else person(incident.claimed_by)} has got this"
        )
    return "\n".join(lines)


def _by(incident: Incident, moderator_id: int | None) -> str:
    return "" if incident.names_hidden else f" by {person(moderator_id)}"


def deeds_on(posted: discord.Embed) -> list[str]:
    shown = (each.value or "" for each in posted.fields if each.name in (_SO_FAR, _DONE))
    return [line for value in shown for line in value.splitlines() if _DEED.search(line)]


def _done(incident: Incident, standing: Standing) -> str:
    lines = [_told(incident, deed) for deed in standing.progress.deeds]
    stored = set(_DEED.findall("\n".join(lines)))
    erased = [line for line in standing.posted_deeds if stored.isdisjoint(_DEED.findall(line))]
    lines[:0] = [re.sub(r" by <@\d+>", "", line) if incident.names_hidden else line for line in erased]
    for left_out in range(len(lines)):
        text = "\n".join([f"*{left_out} earlier*"] * bool(left_out) + lines[left_out:])
        if size(text) <= _FIELD_LIMIT:
            return text
    return ""


def _told(incident: Incident, deed: Deed) -> str:
    if isinstance(deed, Case):
        by = "" if deed.names_hidden else _by(incident, deed.moderator_id)
        member, case = f"<@{deed.member_id}>", f"case {deed.number}"
        if deed.state is State.FAILED and not deed.is_timeout_applied:
            return f"**{member} could not be {_FAILURES.get(deed.kind, 'reached')}**{by} ({case})"
        unsure = ", not confirmed yet" if deed.state is State.SENDING else ""
        return f"{member} {_CASE_VERBS[deed.kind]}{by} ({case}{unsure})"
    by = _by(incident, deed.ordered_by)
    if isinstance(deed, HeldMessage):
        return f"Message held{by} (from <@{deed.member_id}>{_HOLD_ENDINGS.get(deed.stage, '')})"
    if deed.kind is StepKind.COOL:
        return f"Channel cooled{by}"
    link = message_link(incident.guild_id, incident.channel_id, deed.message_id or 0)
    return f"Caption posted{by} ([see it]({link}))"
