"""What a second chance looks like: the author's note and outcome, and the team's card."""

from collections.abc import Sequence

import discord

from cogs.platform import modlog
from cogs.platform.claims import claim_button, claim_line
from cogs.platform.components import Colours, button, view_of
from cogs.platform.member_views import block_quote, draw, from_the_team, small_print
from cogs.platform.names import Names
from cogs.platform.posting import CONTENT_ROOM, Post
from nudges.blocked_messages import BlockedMessage, BlockState
from nudges.cases import message_link
from nudges.languages import N_, translator
from nudges.member_messages import BlockNote, BlockOutcome
from nudges.text import plain, shorten, split

_DESCRIPTION_LIMIT = 4096
_OUTCOMES = {
    BlockState.POSTED: N_("A moderator read your message, and it is now in {channel}. Thank you for asking."),
    BlockState.DECLINED: N_(
        "A moderator read your message for {channel}, and decided not to post it. "
        "You are welcome to say it another way."
    ),
    BlockState.UNANSWERED: N_(
        "Sorry, no moderator got to your message for {channel} in time, so it was not posted. "
        "You are welcome to say it another way."
    ),
}
_BUTTON_AFTERWARDS = {
    BlockState.POSTED: N_("Posted"),
    BlockState.DECLINED: N_("Not posted"),
    BlockState.UNANSWERED: N_("Not posted"),
    BlockState.WITHDRAWN: N_("Withdrawn"),
}
_STATUS = {
    BlockState.POSTING: "Being posted, as approved{by}",
    BlockState.POSTED: "Posted{by}",
    BlockState.DECLINED: "Declined{by}",
    BlockState.WITHDRAWN: "Withdrawn by its author",
    BlockState.UNANSWERED: "Nobody answered within a week, so it was not posted",
}


@draw.register
def draw_note(note: BlockNote) -> Post:
    _ = translator(note.language)
    if note.is_edit:
        news = _(
            "Hi {member}, this server's word filter stopped what looks like an edit of your message in "
            "{channel}, so that message is as it was. Here are your words, in case you want to try again:"
        )
    else:
        news = _(
            "Hi {member}, this server's word filter stopped your message in {channel}, so it was not posted. "
            "Here it is, so that you can reword it and post it yourself:"
        )
    lines = [
        from_the_team(note.language, note.server_name),
        news.format(member=f"<@{note.member_id}>", channel=f"<#{note.channel_id}>"),
        block_quote(plain(note.text))
        or _("Discord would not let me show your words here, so I left them out."),
        # So that our words do not run on from theirs.
        "",
    ]
    if note.can_ask:
        lines.append(_("Filters make mistakes. If this is one, you can ask a moderator within a day."))
    lines.append(small_print(_("This note is automatic, and not a strike. Any files could not be kept.")))
    *earlier, last = split("\n".join(lines), CONTENT_ROOM)
    state = BlockState.OFFERED if note.can_ask else BlockState.NEVER_ASKED
    marks = [f"{note.mark}-{number}" for number in range(len(earlier))]
    return Post(
        mark=note.mark,
        content=last,
        view=note_buttons(note.case_id, state, note.language),
        ping_id=note.member_id,
        earlier_parts=[
            Post(mark=mark, content=part, view=_receipt(_("Continued below"), mark))
            for mark, part in zip(marks, earlier, strict=True)
        ],
    )


def note_buttons(blocked_id: str, state: BlockState, language: str) -> discord.ui.View:
    _ = translator(language)
    if state is BlockState.OFFERED:
        return view_of(button(_("Ask a moderator"), "chance-ask", blocked_id))
    if state in (BlockState.ASKED, BlockState.POSTING):
        return view_of(
            button(_("Waiting for a moderator"), "chance-ask", blocked_id, disabled=True),
            button(_("Withdraw"), "chance-withdraw", blocked_id),
        )
    return _receipt(_(_BUTTON_AFTERWARDS.get(state, "Not posted")), blocked_id)


@draw.register
def draw_outcome(outcome: BlockOutcome) -> Post:
    _ = translator(outcome.language)
    lines = [
        from_the_team(outcome.language, outcome.server_name),
        f"<@{outcome.member_id}> " + _(_OUTCOMES[outcome.state]).format(channel=f"<#{outcome.channel_id}>"),
    ]
    if outcome.copy_link:
        lines.append(f"[{_('Go to your message')}](<{outcome.copy_link}>)")
    return Post(
        mark=outcome.mark,
        content="\n".join(lines),
        view=_receipt(_(_BUTTON_AFTERWARDS[outcome.state]), outcome.mark),
        ping_id=outcome.member_id,
    )


def _receipt(label: str, mark: str) -> discord.ui.View:
    """A message with no embed can bear its mark only in a button."""
    return view_of(button(label, "chance-ask", mark, disabled=True))


def shows_an_end(note: discord.Message) -> bool:
    rows = (row for row in note.components if isinstance(row, discord.ActionRow))
    return all(item.disabled for row in rows for item in row.children if isinstance(item, discord.Button))


def quote_of(text: str) -> str:
    return shorten(plain(text), _DESCRIPTION_LIMIT)


def draw_card(blocked: BlockedMessage, rule_names: Sequence[str], names: Names, quote: str) -> Post:
    is_open = blocked.state is BlockState.ASKED
    embed = discord.Embed(
        title="Blocked by AutoMod: post it anyway?" if is_open else "Blocked by AutoMod",
        description=quote,
        colour=Colours.ATTENTION if is_open else Colours.QUIET,
        timestamp=blocked.created_at,
    )
    embed.add_field(name="Asked by its author", value=names.get(blocked.member_id))
    embed.add_field(name="For", value=f"<#{blocked.channel_id}>")
    embed.add_field(name="Rule", value=shorten(plain(", ".join(rule_names)), 300) or "No longer known")
    mark = modlog.card_mark(blocked)
    history = button("History", "case-history", blocked.member_id, mark)
    if not is_open:
        by = "" if blocked.names_hidden else f" by {names.get(blocked.resolved_by)}"
        status = _STATUS[blocked.state].format(by=by)
        if blocked.copy_id:
            status += f" · [Jump]({message_link(blocked.guild_id, blocked.channel_id, blocked.copy_id)})"
        embed.add_field(name="Status", value=status, inline=False)
        return Post(mark=mark, embed=embed, view=view_of(history))
    if blocked.message_id:
        embed.add_field(
            name="It may be an edit",
            value=f"It is much like [their earlier message]({blocked.message_link}). "
            "It would be posted as a new one.",
            inline=False,
        )
    if blocked.obstacle:
        embed.add_field(name="I could not post it", value=blocked.obstacle, inline=False)
    if claim := claim_line(blocked, names):
        embed.add_field(name="Status", value=claim, inline=False)
    view = view_of(
        button("Post it", "chance-post", blocked.id, style=discord.ButtonStyle.primary),
        button("Decline", "chance-decline", blocked.id),
        claim_button("chance-claim", blocked),
        history,
    )
    return Post(mark=mark, embed=embed, view=view)
