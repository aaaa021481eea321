"""The story that the demo prints when it has no browser."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import discord
import simcord

from analysis.chat.files import ChatMessage
from bot.demo.stage import Stage

_CONTENT_LIMIT = 2000
_WORTH_QUOTING = 30


@dataclass(frozen=True)
class Scene:
    title: str
    messages: Sequence[discord.Message]


@dataclass
class Story:
    stage: Stage
    scenes: list[Scene] = field(default_factory=list)

    def note(self, title: str, *messages: discord.Message) -> None:
        self.scenes.append(Scene(title, messages))

    def note_answer(self, title: str, result: simcord.InteractionResult) -> None:
        self.note(title, shown(result).message)


def shown(result: simcord.InteractionResult) -> simcord.ResponseMessage:
    if result.response is None:
        raise RuntimeError("The bot did not answer in the demo.")
    return result.response


async def set_scene(stage: Stage, chat: Sequence[ChatMessage]) -> discord.Message:
    """Sets the bot up and fills #general. Returns the message to nudge."""
    await stage.admin.slash(stage.log, "setup", log_channel=stage.log, flags=True)
    await stage.admin.slash(stage.log, "template pin", template="off-topic")
    return await (_fill_from_export(stage, chat) if chat else _small_talk(stage))


async def play(stage: Stage, chat: Sequence[ChatMessage]) -> Story:
    story = Story(stage)
    target = await set_scene(stage, chat)
    story.note("In #general", *stage.general.history()[-4:])
    await _nudge(story, target, "Gentle reminder" if chat else "Getting heated")
    await _talk_it_over(story)
    await _flag(story)
    story.note_answer(
        "A moderator types /history", await stage.moderator.slash(stage.log, "history", member=stage.member)
    )
    story.note_answer("A moderator types /stats", await stage.moderator.slash(stage.log, "stats"))
    story.note_answer("The member types /privacy", await stage.member.slash(stage.general, "privacy"))
    await tidy_up(stage)
    return story


async def tidy_up(stage: Stage) -> None:
    """Removes the private answers that setting the scene left behind."""
    backend = stage.env.backend
    for channel_id, messages in backend.messages.items():
        for message in list(messages.values()):
            if message.is_ephemeral or message.type == discord.MessageType.thread_created.value:
                backend.delete_message(channel_id, message.id)
    await stage.env.settle()


async def _small_talk(stage: Stage) -> discord.Message:
    lines = [
        (stage.neighbour, "Finished the new expansion last night. I thought the ending was lovely."),
        (stage.member, "Lovely? They undid three games' worth of story in ten minutes."),
        (stage.neighbour, "I read it as a fresh start, but fair enough."),
        (stage.member, "Honestly, anyone who liked that ending just wasn't paying attention."),
    ]
    for author, text in lines:
        await stage.env.advance_time(20)
        message = await author.send(stage.general, text)
    return message


async def _fill_from_export(stage: Stage, chat: Sequence[ChatMessage]) -> discord.Message:
    """Makes the author of the last message of some length the demo's member, and returns that message."""
    chosen = next((line for line in reversed(chat) if len(line.text) >= _WORTH_QUOTING), chat[-1])
    names = {line.author: line.author_name or line.author for line in chat}
    authors = {author: stage.join(name[:32] or "member") for author, name in names.items()}
    stage.member = authors[chosen.author]
    for line in chat:
        posted = stage.env.backend.create_message(
            stage.general.id, authors[line.author].id, line.text[:_CONTENT_LIMIT], broadcast=False
        )
        if line is chosen:
            chosen_id = posted.id
    await stage.env.settle()
    return next(message for message in stage.general.history() if message.id == chosen_id)


async def _nudge(story: Story, target: discord.Message, template_name: str) -> None:
    stage = story.stage
    picker = shown(await stage.moderator.context_menu(stage.general, "Nudge", target))
    story.note("A moderator right-clicks a message and chooses Nudge. Only they see this", picker.message)
    await stage.moderator.click(picker, label=template_name)
    story.note(f"They click “{template_name}”", picker.message)
    story.note("The member's private thread", *stage.general.threads[0].history())
    story.note("The entry in the mod log", stage.log.history()[-1])


async def _talk_it_over(story: Story) -> None:
    stage = story.stage
    thread, card = stage.general.threads[0], stage.log.history()[-1]
    await stage.env.advance_time(60)
    form = await stage.member.click(thread.history()[-1], label="Reply")
    await stage.member.submit_modal(
        form, {"text": "Sorry, that came out sharper than I meant. Am I in trouble?"}
    )
    await stage.env.advance_time(60)
    form = await stage.moderator.click(card, label="Reply")
    await stage.moderator.submit_modal(form, {"text": "Not at all. Thanks for taking it so well!"})
    story.note("The member replies and is answered. In their thread", *thread.history()[1:])
    story.note("The same talk under the card, with names", *stage.log.threads[0].history())


async def _flag(story: Story) -> None:
    stage = story.stage
    advert = await stage.neighbour.send(
        stage.general, "Anyway, I'm streaming tonight. Follow me and tell your friends!"
    )
    await stage.member.context_menu(stage.general, "Flag for moderators", advert)
    story.note("A member flags a message. In the mod log", stage.log.history()[-1])
