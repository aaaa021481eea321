"""An incident as the team sees it."""

import re
from typing import Any

import discord

from cogs.platform.analysis_context import Evidence, Line
from cogs.platform.components import Colours, action_id, button, view_of
from cogs.platform.modlog import card_mark
from cogs.platform.names import Names
from cogs.platform.posting import Post
from nudges.cases import message_link
from nudges.incidents import Incident, IncidentState
from nudges.text import plain, shorten

HEATED, DRIFTING, WARM = "heated", "drifting", "warm"
CAPTION_FIELD = "Caption"
COOLING_MINUTES = 10

_TITLES = {HEATED: "Getting heated", DRIFTING: "Drifting off topic", WARM: "A warm moment"}
_COLOURS = {HEATED: Colours.TROUBLE, DRIFTING: Colours.TEAM, WARM: Colours.GOOD}
_ENDINGS = {
    IncidentState.NUDGED: "Author nudged",
    IncidentState.CAPTIONED: "Caption posted",
    IncidentState.HELD: "Message held",
    IncidentState.COOLED: "Channel cooled",
    IncidentState.DISMISSED: "Marked as not a problem",
    IncidentState.EXPIRED: "Expired: the moment has passed",
    IncidentState.RETRACTED: "Its messages were deleted or mended",
}
# Minutes, and seconds of slowmode.
_COOLINGS = ((5, 0), (30, 0), (60, 0), (10, 10), (10, 30), (30, 30), (60, 60))
# Ten lines, each with its link and name, still fit a description.
_ALL_QUOTES_LIMIT = 1600
_QUOTE_LIMIT = 600
_DESCRIPTION_LIMIT = 4096
_AUTHOR = re.compile(r"<@(\d+)>")


def ending_of(incident: Incident, names: Names) -> str:
    by = (
        f" by {names.get(incident.resolved_by)}" if incident.resolved_by and not incident.names_hidden else ""
    )
    return _ENDINGS[incident.state] + by


def authors_on(message: discord.Message | None) -> set[int]:
    """Quotes are escaped, so the only live mentions in a card's text are its authors."""
    text = message.embeds[0].description if message and message.embeds else None
    return set(map(int, _AUTHOR.findall(text or "")))


def caption_on(message: discord.Message | None) -> tuple[str, str] | None:
    """The very words that the moderator saw, and their credit, which a restart cannot take away."""
    for field in message.embeds[0].fields if message and message.embeds else ():
        if field.name == CAPTION_FIELD and field.value:
            text, _, credit = field.value.partition("\n")
            return re.sub(r"\\(.)", r"\1", text), credit.strip("*")
    return None


def add_caption(embed: discord.Embed, text: str, credit: str) -> None:
    embed.add_field(name=CAPTION_FIELD, value=f"{plain(text)}\n*{credit}*", inline=False)


def reference_to(incident: Incident, line: Line) -> str:
    return f"{incident.channel_id}-{line.message_id}-{line.author_id}"


def draw_card(incident: Incident, evidence: Evidence | None, names: Names, earlier_text: str) -> Post:
    """After a restart there is no evidence, and the card keeps the text that it had."""
    is_open = incident.state is IncidentState.OPEN
    embed = discord.Embed(
        title=_TITLES[incident.tone],
        description=_describe(incident, evidence, names) if evidence else earlier_text,
        colour=_COLOURS[incident.tone] if is_open else Colours.QUIET,
        timestamp=incident.created_at,
    )
    if incident.state is IncidentState.RETRACTED:
        embed.description = None
    embed.add_field(name="Where", value=f"[Jump]({incident.message_link}) in <#{incident.channel_id}>")
    mark = card_mark(incident)
    if not is_open:
        if incident.state in (IncidentState.NUDGED, IncidentState.HELD):
            embed.add_field(name="Author", value=names.get(incident.member_id))
        embed.add_field(name="Status", value=ending_of(incident, names), inline=False)
        if evidence and incident.state is IncidentState.CAPTIONED:
            add_caption(embed, evidence.caption.text, evidence.caption.credit)
        history = button("History", "case-history", incident.member_id, mark, disabled=not incident.member_id)
        return Post(mark=mark, embed=embed, view=view_of(history))
    if evidence:
        add_caption(embed, evidence.caption.text, evidence.caption.credit)
    embed.set_footer(text="A model's guess. Members see nothing yet.")
    return Post(mark=mark, embed=embed, view=view_of(*_choices(incident, evidence, mark)))


def message_buttons(incident: Incident, reference: str, advice: str = "") -> list[discord.ui.Button[Any]]:
    buttons = [
        button("Nudge the author", "card-nudge", incident.id, reference, style=_style(advice == "nudge"))
    ]
    if incident.tone == HEATED:
        buttons.append(
            button("Hold the message", "card-hold", incident.id, reference, style=_style(advice == "hold"))
        )
    return buttons


def _style(is_advised: bool) -> discord.ButtonStyle:
    return discord.ButtonStyle.primary if is_advised else discord.ButtonStyle.secondary


def _chosen_line(incident: Incident, evidence: Evidence | None) -> Line | None:
    """The message that earned the card while it lasts, so that buttons do not change aim under a finger."""
    if evidence is None:
        known = incident.member_id
        return Line(message_id=incident.message_id, author_id=known, text="") if known else None
    earner = (line for line in evidence.lines if line.message_id == incident.message_id)
    return next(earner, evidence.lines[-1] if evidence.lines else None)


def _describe(incident: Incident, evidence: Evidence, names: Names) -> str:
    chosen = _chosen_line(incident, evidence)
    is_marked = incident.state is IncidentState.OPEN and incident.tone != WARM and len(evidence.lines) > 1
    room = min(_QUOTE_LIMIT, _ALL_QUOTES_LIMIT // max(1, len(evidence.lines)))
    parts = []
    for number, line in enumerate(evidence.lines, 1):
        link = message_link(incident.guild_id, incident.channel_id, line.message_id)
        pointer = " ◀ **the buttons act on this one**" if is_marked and line is chosen else ""
        words = shorten(line.text, room)
        parts.append(f"[#{number}]({link}) {names.get(line.author_id)}: {words}{pointer}")
    topics = f"\n\n**Topics:** {evidence.topics}" if evidence.topics else ""
    quotes = "\n".join(parts) or "*Its messages are gone.*"
    return shorten(f"**{evidence.reason}**\n\n{quotes}{topics}", _DESCRIPTION_LIMIT)


def _choices(incident: Incident, evidence: Evidence | None, mark: str) -> list[discord.ui.Item[Any]]:
    advice = evidence.advice if evidence else ""
    line = _chosen_line(incident, evidence) if incident.tone != WARM else None
    items: list[discord.ui.Item[Any]] = []
    if line:
        items += message_buttons(incident, reference_to(incident, line), advice)
    if incident.tone == HEATED:
        items.append(button("Cool the channel", "card-cool", incident.id, f"{COOLING_MINUTES}-0"))
    if evidence:
        look = (incident.channel_id, incident.id, evidence.caption.look)
        items.append(
            button("Post the caption", "caption-post", *look, style=_style(advice == "caption"), row=1)
        )
        items.append(button("Change the caption", "caption-open", *look, row=1))
    items.append(button("Not a problem", "card-dismiss", incident.id, mark, row=1))
    if incident.tone == HEATED:
        options = [
            discord.SelectOption(
                label=f"Cool for {minutes} minutes" + (f", with {seconds} s slowmode" if seconds else ""),
                value=f"{minutes}-{seconds}",
            )
            for minutes, seconds in _COOLINGS
        ]
        placeholder = "Cool it another way, or with slowmode"
        items.append(_menu(action_id("card-cool", incident.id, ""), placeholder, options, row=2))
    if line and evidence and len(evidence.lines) > 1:
        options = [
            discord.SelectOption(label=f"Message #{number}", value=reference_to(incident, other))
            for number, other in enumerate(evidence.lines, 1)
        ]
        items.append(_menu(action_id("card-pick", incident.id), "Act on another message", options, row=3))
    return items


def _menu(
    custom_id: str, placeholder: str, options: list[discord.SelectOption], *, row: int
) -> discord.ui.Select[Any]:
    return discord.ui.Select(custom_id=custom_id, placeholder=placeholder, options=options, row=row)
