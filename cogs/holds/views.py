"""What a hold looks like: its author's note, /queue, and its lines in the mod log."""

from typing import Any

import discord

from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.components import Colours, button, page_buttons, paged, view_of
from cogs.platform.member_views import draw
from cogs.platform.posting import Post
from nudges.cooldowns import Cooldown
from nudges.errors import Refusal
from nudges.holds import IN_QUEUE, HeldMessage, Stage
from nudges.languages import N_, translator
from nudges.member_messages import HoldUpdate
from nudges.text import counted, plain, shorten

_HOLD_NEWS = {
    Stage.STORED: N_("Things are a little heated in {channel}, so your message is about to take a pause."),
    Stage.WAITING: N_(
        "Things are a little heated in {channel}, so your message is taking a short pause. "
        "It comes back by itself if the talk calms down. You can also revise or withdraw it."
    ),
    Stage.ASKED: N_(
        "The talk in {channel} has not calmed down yet. Would you put this another way? "
        "If you do nothing for ten minutes, it stays here with you."
    ),
    Stage.SUSPENDED: N_(
        "Your message has not gone back to {channel}, and stays here with you. "
        "A moderator can still release it within a week."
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
_STAGES = {Stage.WAITING: "Waiting", Stage.ASKED: "Asked to revise", Stage.SUSPENDED: "Suspended"}


@draw.register
def draw_note(outgoing: HoldUpdate) -> Post:
    _ = translator(outgoing.language)
    revision_posted = outgoing.is_revised and outgoing.stage is Stage.RETURNED
    news = _(_REVISION_POSTED if revision_posted else _HOLD_NEWS[outgoing.stage]).format(
        channel=f"<#{outgoing.channel_id}>"
    )
    is_live = outgoing.stage in (Stage.STORED, *IN_QUEUE)
    embed = discord.Embed(
        description=outgoing.text or news, colour=Colours.TEAM if is_live else Colours.QUIET
    )
    embed.set_author(name=_("The moderators of {server}").format(server=outgoing.server_name))
    if outgoing.text:
        # Only a description is long enough for their words.
        embed.title = _("You wrote")
        embed.add_field(name=_("What happens now"), value=news)
    embed.set_footer(text=_("This is not a strike."))
    revise = button(
        _("Revise"),
        "revise",
        outgoing.case_id,
        style=discord.ButtonStyle.primary,
        disabled=outgoing.stage not in (Stage.WAITING, Stage.ASKED),
    )
    withdraw = button(_("Withdraw"), "withdraw", outgoing.mark, disabled=outgoing.stage not in IN_QUEUE)
    view = view_of(revise, withdraw) if is_live else None
    return Post(mark=outgoing.mark, embed=embed, view=view, ping_id=outgoing.member_id)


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
    context: AnalysisContext, holds: list[HeldMessage], cooldowns: list[Cooldown], page: int
) -> tuple[discord.Embed, discord.ui.View]:
    page, pages = paged(len(holds), _HOLDS_A_PAGE, page)
    embed = discord.Embed(title=f"{counted(len(holds), 'message')} held", colour=Colours.TEAM)
    buttons: list[discord.ui.Button[Any]] = []
    for number, hold in list(enumerate(holds, 1))[page * _HOLDS_A_PAGE :][:_HOLDS_A_PAGE]:
        embed.add_field(name=f"{number}. {_STAGES[hold.stage]}", value=_entry(context, hold), inline=False)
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


def _entry(context: AnalysisContext, hold: HeldMessage) -> str:
    since = discord.utils.format_dt(hold.created_at, "R")
    head = f"{context.core.names.get(hold.member_id)} in <#{hold.channel_id}>, {since}"
    try:
        original = context.cipher.open(hold)
    except Refusal as refusal:
        return f"{head}\n*{refusal}*"
    remarks = [
        "Revised." if hold.is_revised else "",
        f"With {counted(len(original.files), 'file')}." if original.files else "",
        hold.obstacle,
    ]
    remark = " ".join(filter(None, remarks))
    return "\n".join(
        filter(None, [head, shorten(plain(original.text), _QUOTE_LIMIT), remark and f"*{remark}*"])
    )
