"""Draws a letter. Everything that the bot posts where a member can read it is drawn here."""

import discord

from cogs.delivery.posting import Post
from cogs.interactions.components import Colours, button, view_of
from nudges.languages import N_, translator
from nudges.letters import HoldLetter, Letter, NudgeLetter, OwnWords, TeamLetter
from nudges.watching.holds import IN_QUEUE, Stage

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


def draw(letter: Letter) -> Post:
    if isinstance(letter, HoldLetter):
        return _draw_hold(letter)
    _ = translator(letter.language)
    embed = discord.Embed(description=letter.text, colour=Colours.QUIET)
    buttons = [button(_("Reply"), "answer", letter.case_id, letter.mark, style=discord.ButtonStyle.primary)]
    if isinstance(letter, NudgeLetter | TeamLetter):
        embed.colour = Colours.TEAM
        embed.set_author(name=_("The moderators of {server}").format(server=letter.server_name))
    elif isinstance(letter, OwnWords):
        embed.set_author(name=_("You wrote"))
    if isinstance(letter, NudgeLetter):
        label = _("Go to your message")
        embed.description = f"{letter.text}\n\n[{label}]({letter.message_link})"
        if letter.note:
            embed.add_field(name=_("A note from the moderators"), value=letter.note)
        embed.set_footer(
            text=_("A person on the moderation team sent this. It is not a strike, and you need not reply.")
        )
        if letter.got_it_button:
            buttons.append(button(_("Got it"), "got-it", letter.case_id))
        buttons.append(button(_("Ask for a second look"), "review", letter.case_id))
    ping_id = letter.member_id if isinstance(letter, NudgeLetter | TeamLetter) else None
    return Post(mark=letter.mark, embed=embed, view=view_of(*buttons), ping_id=ping_id)


def _draw_hold(letter: HoldLetter) -> Post:
    _ = translator(letter.language)
    revision_posted = letter.is_revised and letter.stage is Stage.RETURNED
    news = _(_REVISION_POSTED if revision_posted else _HOLD_NEWS[letter.stage]).format(
        channel=f"<#{letter.channel_id}>"
    )
    is_live = letter.stage in (Stage.STORED, *IN_QUEUE)
    embed = discord.Embed(description=letter.text or news, colour=Colours.TEAM if is_live else Colours.QUIET)
    embed.set_author(name=_("The moderators of {server}").format(server=letter.server_name))
    if letter.text:
        # Only a description is long enough for their words.
        embed.title = _("You wrote")
        embed.add_field(name=_("What happens now"), value=news)
    embed.set_footer(text=_("This is not a strike."))
    revise = button(
        _("Revise"),
        "revise",
        letter.case_id,
        style=discord.ButtonStyle.primary,
        disabled=letter.stage not in (Stage.WAITING, Stage.ASKED),
    )
    withdraw = button(_("Withdraw"), "withdraw", letter.mark, disabled=letter.stage not in IN_QUEUE)
    view = view_of(revise, withdraw) if is_live else None
    return Post(mark=letter.mark, embed=embed, view=view, ping_id=letter.member_id)
