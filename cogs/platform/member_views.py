"""Draws what a member receives. It goes in the content: with link previews off, they see no embed."""

import discord

from cogs.platform.components import Colours, button, view_of
from cogs.platform.posting import CONTENT_ROOM, Post
from nudges.holds import IN_QUEUE, Stage
from nudges.languages import N_, translator
from nudges.member_messages import HoldUpdate, MemberMessage, NudgeMessage, OwnWords, TeamMessage
from nudges.text import mentioning_only, plain, split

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

    def reply_button(mark: str) -> discord.ui.Button[discord.ui.View]:
        return button(_("Reply"), "answer", outgoing.case_id, mark, style=discord.ButtonStyle.primary)

    lines, buttons = [outgoing.text], [reply_button(outgoing.mark)]
    if isinstance(outgoing, NudgeMessage | TeamMessage):
        lines.insert(0, from_the_team(outgoing.language, outgoing.server_name))
    elif isinstance(outgoing, OwnWords):
        lines.insert(0, small_print(_("You wrote")))
    if isinstance(outgoing, NudgeMessage):
        if outgoing.note:
            lines += ["", f"**{_('A note from the moderators')}**", block_quote(outgoing.note)]
        lines += [
            "",
            f"[{_('Go to your message')}](<{outgoing.message_link}>)",
            small_print(
                _("A person on the moderation team sent this. It is not a strike, and you need not reply.")
            ),
        ]
        if outgoing.got_it_button:
            buttons.append(button(_("Got it"), "got-it", outgoing.case_id))
        buttons.append(button(_("Ask for a second look"), "review", outgoing.case_id))
    *earlier, last = split(mentioning_only(outgoing.member_id, "\n".join(lines)), CONTENT_ROOM)
    marks = [f"{outgoing.mark}-{number}" for number in range(len(earlier))]
    return Post(
        mark=outgoing.mark,
        content=last,
        view=view_of(*buttons),
        ping_id=outgoing.member_id if isinstance(outgoing, NudgeMessage | TeamMessage) else None,
        earlier_parts=[
            Post(mark=mark, content=part, view=view_of(reply_button(mark)))
            for mark, part in zip(marks, earlier, strict=True)
        ],
    )


def from_the_team(language: str, server_name: str) -> str:
    _ = translator(language)
    return "**" + _("The moderators of {server}").format(server=plain(server_name)) + "**"


def small_print(line: str) -> str:
    return f"-# {line}"


def block_quote(text: str) -> str:
    return "\n".join(f"> {line}" for line in text.splitlines())


def words_in(echo: discord.Message) -> str:
    """The text of a posted `OwnWords`. Earlier releases put it in an embed."""
    return (echo.embeds[0].description or "") if echo.embeds else echo.content.partition("\n")[2]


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
