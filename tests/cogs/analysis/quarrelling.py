"""Short words for quarrels, cards and holds in the simulated server."""

from analysis.scoring.process import ScorerFailed
from bot.app import create_bot
from bot.settings import AnalysisSettings
from tests.analysis.conversations import ATTACK, GLAD, PLAIN
from tests.harness.acting import labels, posts, private_threads, store_of, told

INSULT = "Shut up, you stupid idiot"


class QuarrelScorer:
    """Stands in for the scorer's process."""

    is_alive = True

    def __init__(self):
        self.read = []
        self.is_broken = False

    def score(self, texts):
        if self.is_broken:
            raise ScorerFailed("RuntimeError")
        self.read += texts
        return [ATTACK if "idiot" in text else GLAD if "lovely" in text else PLAIN for text in texts]

    skim = score

    def close(self):
        """There is no process to end."""


def suggestions(stage):
    titles = ("Getting heated", "Drifting off topic", "A warm moment")
    return [message for message in posts(stage.log) if message.embeds[0].title in titles]


def suggestion(stage):
    (only,) = suggestions(stage)
    return only


def notices(stage, title):
    return [message for message in posts(stage.log) if message.embeds[0].title == title]


async def quarrel(stage, text=INSULT, channel=None, **options):
    """A remark and an attack on it. Returns the attack."""
    channel = channel or stage.general
    remark = await stage.neighbour.send(
        channel, "the patch changed the archer and the archer build is weaker"
    )
    return await stage.member.send(channel, text, reply_to=remark, **options)


async def more(stage, by=None):
    return (await (by or stage.moderator).click(suggestions(stage)[-1], label="More")).response


async def press(stage, label, by=None):
    """The button whose label begins so, on the newest card or else behind its More."""
    screen = suggestions(stage)[-1]
    if not any(found.startswith(label) for found in labels(screen)):
        screen = await more(stage, by)
    (whole,) = [found for found in labels(screen) if found and found.startswith(label)]
    return await (by or stage.moderator).click(screen, label=whole)


async def choose(stage, label, by=None):
    return told(await press(stage, label, by))


async def pick(stage, menu, value):
    screen = await more(stage)
    (custom_id,) = [
        item["custom_id"]
        for row in screen.components
        for item in row["components"]
        if f":{menu}:" in item["custom_id"] and "options" in item
    ]
    return await stage.moderator.select(screen, [value], custom_id=custom_id)


async def held(stage, text=INSULT, **options):
    message = await quarrel(stage, text, **options)
    assert "Held" in await choose(stage, "Hold the message")
    return message


def letter(stage):
    return posts(private_threads(stage)[0])[-1]


def returned(stage):
    return [message for message in stage.general.history() if message.webhook_id]


def is_up(stage, message):
    return message.id in stage.env.backend.messages[message.channel.id]


async def calm_down(stage):
    for number in range(60):
        await stage.neighbour.send(stage.general, f"what a lovely evening, part {number}")


async def revise(stage, text):
    form = await stage.member.click(letter(stage), label="Revise")
    return told(await stage.member.submit_modal(form, {"text": text}))


async def stored_chat(stage):
    """How many sealed texts and files are in the store."""
    store = store_of(stage)
    return sum(bool(hold.sealed) for hold in await store.holds.find({})) + await store.held_pieces.count({})


async def restart_with(stage, **analysis):
    settings = stage.env.bot.settings.model_copy(update={"analysis": AnalysisSettings(**analysis)})
    await stage.env.restart_bot(create_bot(settings))


async def release(stage, by=None):
    by = by or stage.moderator
    queue = (await by.slash(stage.log, "queue")).response
    return told(await by.click(queue, label="Release 1"))


def reposts(stage):
    """How often a webhook was asked to post, whatever became of it."""
    hooks = tuple(f"/webhooks/{hook_id}/" for hook_id in stage.env.backend.webhooks)
    return sum(r.method == "POST" and r.path.startswith(hooks) for r in stage.env.http_requests)
