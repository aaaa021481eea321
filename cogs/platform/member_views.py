"""Draws a letter. Everything that the bot posts where a member can read it is drawn here."""

import discord

from cogs.platform.components import Colours, button, view_of
from cogs.platform.posting import Post
from nudges.holds import IN_QUEUE, Stage
from nudges.languages import N_, translator
from nudges.member_messages import HoldUpdate, MemberMessage, NudgeMessage, OwnWords, TeamMessage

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


def draw(outgoing: MemberMessage) -> Post:
    if isinstance(outgoing, HoldUpdate):
        return _draw_hold(outgoing)
    _ = translator(outgoing.language)
    embed = discord.Embed(description=outgoing.text, colour=Colours.QUIET)
    buttons = [
        button(_("Reply"), "answer", outgoing.case_id, outgoing.mark, style=discord.ButtonStyle.primary)
    ]
    if isinstance(outgoing, NudgeMessage | TeamMessage):
        embed.colour = Colours.TEAM
        embed.set_author(name=_("The moderators of {server}").format(server=outgoing.server_name))
    elif isinstance(outgoing, OwnWords):
        embed.set_author(name=_("You wrote"))
    if isinstance(outgoing, NudgeMessage):
        label = _("Go to your message")
        embed.description = f"{outgoing.text}\n\n[{label}]({outgoing.message_link})"
        if outgoing.note:
            embed.add_field(name=_("A note from the moderators"), value=outgoing.note)
        embed.set_footer(
            text=_("A person on the moderation team sent this. It is not a strike, and you need not reply.")
        )
        if outgoing.got_it_button:
            buttons.append(button(_("Got it"), "got-it", outgoing.case_id))
        buttons.append(button(_("Ask for a second look"), "review", outgoing.case_id))
    ping_id = outgoing.member_id if isinstance(outgoing, NudgeMessage | TeamMessage) else None
    return Post(mark=outgoing.mark, embed=embed, view=view_of(*buttons), ping_id=ping_id)


def _draw_hold(outgoing: HoldUpdate) -> Post:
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
