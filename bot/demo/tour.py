"""The two minutes that a visitor is led through: a nudge, a quarrel and a second chance."""

from collections.abc import Sequence

import discord
import simcord

from analysis.chat.files import ChatMessage
from bot.demo.guide import Step, Tour
from bot.demo.quarrel import PATCH, allow_holds, quarrel
from bot.demo.second_chance import FILTERED_WORD, HARMLESS, allow_second_chances, can_play_second_chance
from bot.demo.stage import Stage, build_stage
from bot.demo.story import set_scene, shown, tidy_up
from bot.demo.visitor import Visitor
from nudges.errors import Refusal

CAST = ("Cedar", "Maple", "Otter", "Finch")
_NUDGE_BOTH = "Nudge everyone involved"
_APOLOGY = "Sorry, that came out sharper than I meant. Am I in trouble?"


async def prepare_tour(env: simcord.Env, chat: Sequence[ChatMessage], *, with_quarrel: bool) -> Tour:
    stage = await build_stage(env, cast=CAST)
    steps = _a_nudge(stage, await set_scene(stage, chat))
    if with_quarrel:
        allow_holds(stage)
        steps += _a_quarrel(stage, await quarrel(stage, "strategy", PATCH[:-2]))
    if can_play_second_chance():
        steps += await _a_second_chance(stage)
    await tidy_up(stage)
    end = Step(
        title="Now it is yours",
        person=stage.moderator,
        place=lambda: stage.general,
        ask="Become anyone, write anything, or type **/help**. "
        "To try it in your own server, stop the demo and follow **docs/getting-started.md**.",
    )
    return Tour(stage, [*steps, end])


def _a_nudge(stage: Stage, target: discord.Message) -> list[Step]:
    member, moderator = stage.member, stage.moderator

    async def nudge() -> None:
        picker = shown(await moderator.context_menu(stage.general, "Nudge", target))
        await moderator.click(picker, label="Gentle reminder")

    async def answer() -> None:
        form = await _press(member, _inbox(stage, member), "Reply")
        await member.submit_modal(form, {"text": _APOLOGY})

    return [
        Step(
            title="Send a nudge",
            person=moderator,
            place=lambda: stage.general,
            ask="This is the real bot, in a simulated server. You moderate it. "
            "**Right-click** the marked message, choose **Nudge**, and pick a template.",
            outcome=f"That was all. {member.mention} has it in private, and nobody else saw a thing.",
            is_done=lambda: _inbox(stage, member),
            do=nudge,
            message=lambda: target,
            controls=["Nudge", "Gentle reminder"],
        ),
        Step(
            title="Read it as the member",
            person=member,
            place=lambda: _inbox(stage, member),
            ask=f"Now you are {member.mention}, in a private thread. No moderator is named. "
            "Press **Reply** and answer.",
            outcome="Your answer went to the team, and you still do not know who wrote to you.",
            is_done=lambda: stage.log.threads,
            do=answer,
            draft=_APOLOGY,
            controls=["Reply"],
        ),
        Step(
            title="The team sees it all",
            person=moderator,
            place=lambda: stage.log,
            ask="The mod log says who sent what. The member's answer is in the thread under the card, "
            "and any moderator can reply without being named.",
        ),
    ]


def _a_quarrel(stage: Stage, channel: simcord.ChannelHandle) -> list[Step]:
    member, neighbour, moderator = stage.member, stage.neighbour, stage.moderator
    insult, retort = PATCH[-2:]
    calm = len(channel.history())

    return [
        Step(
            title="Start a quarrel",
            person=member,
            place=lambda: channel,
            ask=f"A small model on this computer reads {channel.mention}. "
            f"As {member.mention}, **send** this insult, or one of your own.",
            outcome="Members see no sign of it, but the team has been told.",
            is_done=lambda: _has(stage.log, channel.mention),
            do=lambda: member.send(channel, insult),
            draft=insult,
            controls=["Send"],
        ),
        Step(
            title="Play the other side",
            person=neighbour,
            place=lambda: channel,
            ask=f"Now you are {neighbour.mention}, and stung. **Send** your answer.",
            outcome="That is a quarrel. See what the moderators got.",
            is_done=lambda: any(m.author.id == neighbour.id for m in channel.history()[calm:]),
            do=lambda: neighbour.send(channel, retort),
            draft=retort,
            controls=["Send"],
        ),
        Step(
            title="Settle it from one card",
            person=moderator,
            place=lambda: stage.log,
            ask=f"One card shows the exchange. Nothing happens until you decide: press **{_NUDGE_BOTH}**.",
            outcome="Each got a private nudge, and neither learns of the other's. "
            "Under **More** are a calming caption, and a hold that lets an author reword.",
            is_done=lambda: _inbox(stage, neighbour),
            do=lambda: _press(moderator, stage.log, _NUDGE_BOTH),
            controls=[_NUDGE_BOTH],
        ),
    ]


async def _a_second_chance(stage: Stage) -> list[Step]:
    author, moderator = stage.neighbour, stage.moderator
    await allow_second_chances(stage)

    return [
        Step(
            title="Trip the word filter",
            person=author,
            place=lambda: stage.general,
            ask=f"This server's AutoMod blocks “{FILTERED_WORD}”, even where it is harmless. "
            f"As {author.mention}, **send** this.",
            outcome="Discord leaves a member here, with nobody to ask. Backchannel writes to them.",
            is_done=lambda: _has(_inbox(stage, author), "word filter"),
            do=lambda: author.send(stage.general, HARMLESS),
            draft=HARMLESS,
            controls=["Send"],
        ),
        Step(
            title="Get a second chance",
            person=author,
            place=lambda: _inbox(stage, author),
            ask="You have your words back, to reword. But the filter was wrong: press **Ask a moderator**.",
            outcome="The team has a card with your message on it.",
            is_done=lambda: _has(stage.log, "Blocked by AutoMod"),
            do=lambda: _press(author, _inbox(stage, author), "Ask a moderator"),
            controls=["Ask a moderator"],
        ),
        Step(
            title="Let it through",
            person=moderator,
            place=lambda: stage.log,
            ask="You are the moderator again, and it is plainly fine. Press **Post it**.",
            outcome=f"{author.mention} has been told, without your name. "
            f"If you posted it, it is now in {stage.general.mention}.",
            is_done=lambda: _has(_inbox(stage, author), "A moderator read your message"),
            do=lambda: _press(moderator, stage.log, "Post it"),
            controls=["Post it"],
        ),
    ]


def _has(channel: simcord.ChannelHandle | None, words: str) -> bool:
    messages = channel.history() if channel else ()
    return any(words in m.content + str([embed.to_dict() for embed in m.embeds]) for m in messages)


def _inbox(stage: Stage, person: simcord.MemberActor) -> simcord.ChannelHandle | None:
    """The private thread in which the bot last wrote to them."""
    visitor = Visitor(stage, person)
    threads = [c for c in visitor.channels() if visitor.is_private_thread(c) and visitor.messages(c)]
    return max(threads, key=lambda thread: visitor.messages(thread)[-1].id, default=None)


def _with_button(channel: simcord.ChannelHandle | None, label: str) -> discord.Message | None:
    for message in reversed(channel.history() if channel else []):
        rows = (row for row in message.components if isinstance(row, discord.ActionRow))
        if any(getattr(item, "label", None) == label for row in rows for item in row.children):
            return message
    return None


async def _press(
    person: simcord.MemberActor, channel: simcord.ChannelHandle | None, label: str
) -> simcord.InteractionResult:
    message = _with_button(channel, label)
    if message is None:
        raise Refusal(f"There is no “{label}” to press any more. Skip this step, and go on.")
    return await person.click(message, label=label)
