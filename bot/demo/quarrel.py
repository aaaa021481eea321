"""The demo's second act, for an install with the `analysis` extra: a quarrel, a caption and a hold."""

from importlib.util import find_spec

import discord
import simcord

from bot.demo.stage import Stage
from bot.demo.story import Story, shown, tidy_up
from cogs.incidents.views import HOLD_LABEL
from cogs.platform.permissions import ANALYSIS_INVITE

_LIBRARIES = ("cryptography", "onnxruntime", "tokenizers", "tomotopy")
# Even lines are the neighbour's and odd ones the member's, each in reply to the one before.
_RAID = (
    "We wiped on the dragon again. Should we move the raid to Sunday?",
    "The raid day is fine. The problem is the healing on the dragon.",
    "I was healing the tank, like the raid plan says.",
    "Shut up, you useless idiot. You ruin every raid.",
)
_REVISION = "I'm frustrated with these wipes. Can we go over the healing plan before Sunday?"
PATCH = (
    "The archer patch looks fair to me. The bow needed a nerf.",
    "The patch killed the archer. That bow was the whole build.",
    "You can still play archer, the bow just takes more aim now.",
    "You're a clueless moron and nobody wants your stupid opinion.",
    "Says the pathetic loser who can't aim. You're an idiot.",
)


def can_play_quarrel() -> bool:
    return all(map(find_spec, _LIBRARIES))


async def play_quarrel(story: Story) -> None:
    """The real model reads it."""
    stage = story.stage
    allow_holds(stage)
    raids = await quarrel(stage, "raids", _RAID)
    story.note("An admin has switched analysis on in #raids", *raids.history())
    story.note("A card appears in the mod log", _newest_card(stage))
    more = shown(await stage.moderator.click(_newest_card(stage), label="More"))
    await stage.moderator.click(more, label=HOLD_LABEL)
    thread = stage.general.threads[0]
    story.note("A moderator holds the message. In its author's private thread", thread.history()[-1])
    form = await stage.member.click(thread.history()[-1], label="Revise")
    await stage.member.submit_modal(form, {"text": _REVISION})
    story.note("The author revises it, and it returns to #raids", raids.history()[-1])
    preview = shown(await stage.moderator.slash(raids, "caption", mood="heated"))
    story.note("A moderator types /caption. Only they see this", preview.message)
    await stage.moderator.click(preview, label="Post")
    story.note("They post it", raids.history()[-1])
    await quarrel(stage, "strategy", PATCH)
    story.note("Another quarrel, in #strategy. Its card waits for a moderator", _newest_card(stage))
    settled = await stage.moderator.click(_newest_card(stage), label="Nudge everyone involved")
    story.note_answer("They click “Nudge everyone involved”", settled)
    await tidy_up(stage)


def allow_holds(stage: Stage) -> None:
    stage.grant_bot(ANALYSIS_INVITE)


async def quarrel(stage: Stage, name: str, lines: tuple[str, ...]) -> simcord.ChannelHandle:
    channel = stage.guild.create_text_channel(name)
    await stage.admin.slash(channel, "analysis mode", mode="suggest")
    message = None
    for number, text in enumerate(lines):
        await stage.env.advance_time(20)
        message = await (stage.neighbour, stage.member)[number % 2].send(channel, text, reply_to=message)
    return channel


def _newest_card(stage: Stage) -> discord.Message:
    card = stage.log.history()[-1]
    if not card.embeds or card.embeds[0].title != "Getting heated":
        raise RuntimeError("The scorer did not notice the demo's quarrel.")
    return card
