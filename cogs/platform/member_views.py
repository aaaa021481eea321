"""Draws what a member receives. It goes in the content: with link previews off, they see no embed."""

from functools import singledispatch

import discord

from cogs.platform.components import button, view_of
from cogs.platform.posting import CONTENT_ROOM, Post
from nudges.cases import Kind
from nudges.languages import N_, translator
from nudges.member_messages import MemberMessage, NudgeMessage, OwnWords, TeamMessage
from nudges.text import mentioning_only, plain, split

_SMALL_PRINT = {
    Kind.NUDGE: N_("A person on the moderation team sent this. It is not a strike, and you need not reply."),
    Kind.CHECK_IN: N_("A person on the moderation team sent this. You need not reply."),
    Kind.TIMEOUT: N_("A person on the moderation team decided this. Use Reply to tell them your side."),
}


@singledispatch
def draw(outgoing: MemberMessage) -> Post:
    """A feature with a message of its own registers how to draw it."""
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
        lines.append("")
        if outgoing.kind is not Kind.CHECK_IN:
            label = _("Go to your message")
            lines.append(f"[{label}](<{outgoing.message_link}>)")
            if outgoing.got_it_button:
                buttons.append(button(_("Got it"), "got-it", outgoing.case_id))
            buttons.append(button(_("Ask for a second look"), "review", outgoing.case_id))
        lines.append(small_print(_(_SMALL_PRINT[outgoing.kind])))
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
