"""A nudge for an author of a real export, from the click to the log, over the wire on both stores."""

import json

import pytest

from tests.harness.openapi import SPEC
from tests.wire.people import click, reply, saying, set_up, until, write
from tests.wire.world import MODERATOR

EXPORT = SPEC.parents[1] / "data" / "files" / "discord-export.json"


@pytest.mark.skipif(not EXPORT.exists(), reason="The sample export is not beside the project.")
async def test_an_author_of_a_real_export_is_nudged_and_answers(wire, program, either_store):
    guild, authors = wire.world.add_guild(), {}
    await program(**either_store).start()
    await set_up(wire, guild)
    exported = json.loads(EXPORT.read_text(encoding="utf-8"))["messages"]
    for line in [line for line in exported if line["content"] and not line["author"]["isBot"]][:50]:
        if (name := line["author"]["name"]) not in authors:
            authors[name] = wire.world.add_user()
            authors[name]["username"] = name
        message = await write(wire, guild.general, authors[name], line["content"])
    guild.member = message["author"]

    menu = {"id": "1", "name": "Nudge", "type": 3, "target_id": message["id"]}
    picker = await wire.interact(
        2, MODERATOR, guild.general, menu | {"resolved": {"messages": {message["id"]: message}}}
    )
    await picker.text()
    assert "Sent" in await (await click(wire, MODERATOR, picker.message, "Gentle reminder")).text()
    (letter,) = wire.world.received(guild)
    await (await reply(wire, guild.member, letter, "Sorry, I will keep it on topic")).text()

    await until(lambda: saying(wire.world.cards(guild), "Member replied"))
    (card,) = wire.world.cards(guild)
    assert all(f"<@{person['id']}>" in str(card) for person in (MODERATOR, guild.member))
    assert message["content"].split()[0] in card["embeds"][0]["description"]
    assert len(saying(wire.world.under_cards(guild), "keep it on topic")) == 1
