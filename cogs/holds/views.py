"""What a hold looks like: its author's note, /queue, and its lines in the mod log."""

from collections.abc import Mapping
from typing import Any

import discord

from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.components import Colours, button, page_buttons, paged, view_of
from cogs.platform.member_views import block_quote, draw, from_the_team, small_print
from cogs.platform.posting import CONTENT_ROOM, Post
from nudges.cooldowns import Cooldown
from nudges.errors import Refusal
from nudges.holds import IN_QUEUE, HeldMessage, Progress, Stage
from nudges.languages import N_, translator
from nudges.member_messages import HoldUpdate
from nudges.text import counted, plain, shorten, size

_HOLD_NEWS = {
    Stage.STORED: N_("Things are a little heated in {channel}, so your message is about to take a pause."),
    Stage.WAITING: N_(
        "Things are a little heated in {channel}, so your message is taking a short pause. "
        "It comes back by itself if the talk calms down. You can also revise or withdraw it."
    ),
    Stage.ASKED: N_(
        "The talk in {channel} has not calmed down yet. Would you put this another way? "
        "If you do nothing for ten minutes, it will not be posted."
    ),
    Stage.SUSPENDED: N_(
        "Your message was not posted in {channel}. A moderator can still release it within a week."
    ),
    Stage.RETURNED: N_("Your message is back in {channel}. Thank you for your patience."),
    Stage.WITHDRAWN: N_("You withdrew your message, so it will not return to {channel}."),
    Stage.LAPSED: N_("Your message was not returned to {channel}, and I have erased my copy."),
    Stage.LEFT_UP: N_("Never mind: I did not pause your message in {channel} after all."),
}
# The letter may still quote their first words, and must not seem to say that those were posted.
_REVISION_POSTED = N_("Your revised message is in {channel}. Thank you for rewording it.")

_HOLDS_A_PAGE = 5
_COOLDOWNS_SHOWN = 5
_QUOTE_LIMIT = 600
_ENTRY_LIMIT = 1024
_STAGES = {Stage.WAITING: "Waiting", Stage.ASKED: "Asked to revise", Stage.SUSPENDED: "Suspended"}


@draw.register
def draw_note(outgoing: HoldUpdate) -> Post:
    """It goes in the content, which shows even with link previews off. Words too long for that overflow."""
    _ = translator(outgoing.language)
    revision_posted = outgoing.is_revised and outgoing.stage is Stage.RETURNED
    news = _(_REVISION_POSTED if revision_posted else _HOLD_NEWS[outgoing.stage])
    lines = [
        from_the_team(outgoing.language, outgoing.server_name),
        f"<@{outgoing.member_id}> " + news.format(channel=f"<#{outgoing.channel_id}>"),
    ]
    if outgoing.is_edit:
        lines.append(_("It looks like an edit, so I did not post it as a new message."))
    if outgoing.was_blocked:
        lines.append(_("It was stopped before anyone saw it. Any files could not be kept."))
    lines.append(small_print(_("This is not a strike.")))
    overflow = discord.Embed()
    if outgoing.is_text_refused:
        lines += ["", _("Discord would not let me show your words here, so I left them out.")]
    elif outgoing.text:
        lines += ["", f"**{_('You wrote')}**", block_quote(outgoing.text)]
        if size("\n".join(lines)) > CONTENT_ROOM:
            overflow = discord.Embed(title=_("You wrote"), description=outgoing.text, colour=Colours.QUIET)
    revise = button(
        _("Revise"),
        "revise",
        outgoing.case_id,
        style=discord.ButtonStyle.primary,
        disabled=outgoing.stage not in (Stage.WAITING, Stage.ASKED),
    )
    withdraw = button(_("Withdraw"), "withdraw", outgoing.mark, disabled=outgoing.stage not in IN_QUEUE)
    return Post(
        mark=outgoing.mark,
        content=shorten("\n".join(lines), CONTENT_ROOM),
        embed=overflow,
        view=view_of(revise, withdraw) if outgoing.stage in (Stage.STORED, *IN_QUEUE) else None,
        ping_id=outgoing.member_id,
    )


def words_on(note: discord.Message) -> str:
    """The author's words, escaped, as `draw_note` posted them."""
    if note.embeds and note.embeds[0].type == "rich" and note.embeds[0].title:
        return note.embeds[0].description or ""
    return "\n".join(line[2:] for line in note.content.splitlines() if line.startswith(">"))


def progress_on(note: discord.Message) -> Progress:
    rows = (row for row in note.components if isinstance(row, discord.ActionRow))
    match [not item.disabled for row in rows for item in row.children if isinstance(item, discord.Button)]:
        case [True, True]:
            return Progress.REVISABLE
        case [False, True]:
            return Progress.PAST_REVISING
        case []:
            return Progress.ENDED
    return Progress.BEGUN


def notice_about(hold: HeldMessage) -> tuple[str, str, int | None]:
    """The title, the text and the moderator."""
    whose = f"From <@{hold.member_id}>, in <#{hold.channel_id}>."
    if hold.stage is Stage.LEFT_UP:
        return (
            "Hold called off",
            f"{whose} {hold.obstacle} They may have had a note about it.",
            hold.ordered_by,
        )
    return "Held message released", whose, hold.released_by


def draw_queue(
    context: AnalysisContext,
    holds: list[HeldMessage],
    cooldowns: list[Cooldown],
    page: int,
    viewer_id: int,
    unquoted: Mapping[int, str],
) -> tuple[discord.Embed, discord.ui.View]:
    """`unquoted` says, by channel, why its messages' text is left out."""
    page, pages = paged(len(holds), _HOLDS_A_PAGE, page)
    embed = discord.Embed(title=f"{counted(len(holds), 'message')} held", colour=Colours.TEAM)
    buttons: list[discord.ui.Button[Any]] = []
    for number, hold in list(enumerate(holds, 1))[page * _HOLDS_A_PAGE :][:_HOLDS_A_PAGE]:
        is_own = hold.member_id == viewer_id
        name = f"{number}. {_STAGES[hold.stage]}" + (": yours, so for another moderator" if is_own else "")
        embed.add_field(name=name, value=_entry(context, hold, unquoted.get(hold.channel_id)), inline=False)
        buttons.append(button(f"Release {number}", "release", hold.id, row=0))
    lines = []
    for cooldown in cooldowns[:_COOLDOWNS_SHOWN]:
        place = context.core.guild(cooldown.guild_id).get_channel_or_thread(cooldown.channel_id)
        until = discord.utils.format_dt(cooldown.ends_at, "t")
        lines.append(f"<#{cooldown.channel_id}> is being cooled until {until}.")
        label = shorten(f"Stop cooling #{place.name if place else 'thread'}", 80)
        buttons.append(button(label, "cool-end", cooldown.id, row=1))
    embed.description = "\n".join(lines) or None
    return embed, view_of(*buttons, *page_buttons("queue", page=page, pages=pages, row=2))


def _entry(context: AnalysisContext, hold: HeldMessage, why_unquoted: str | None) -> str:
    since = discord.utils.format_dt(hold.created_at, "R")
    head = f"{context.core.names.get(hold.member_id)} in <#{hold.channel_id}>, {since}"
    try:
        original = context.cipher.open(hold)
    except Refusal as refusal:
        return f"{head}\n*{refusal}*"
    remarks = [
        why_unquoted and f"The text is left out. {why_unquoted}",
        "Revised." if hold.is_revised else "",
        f"With {counted(len(original.files), 'file')}." if original.files else "",
        hold.obstacle,
    ]
    remark = " ".join(filter(None, remarks))
    quote = "" if why_unquoted else shorten(plain(original.text), _QUOTE_LIMIT)
    return shorten("\n".join(filter(None, [head, quote, remark and f"*{remark}*"])), _ENTRY_LIMIT)
