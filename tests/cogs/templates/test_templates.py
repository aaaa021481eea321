import json

import pytest

from tests.harness.acting import (
    card,
    nudge,
    open_picker,
    pinged,
    posts,
    restart,
    send_from,
    text_of,
    thread,
    told,
)


async def template(stage, action, **options):
    return await stage.admin.slash(stage.log, f"template {action}", **options)


async def write(stage, name, text, key=None):
    form = await (template(stage, "edit", template=key) if key else template(stage, "add"))
    return told(await stage.admin.submit_modal(form, {"name": name, "text": text}))


async def keys(stage):
    file = (await template(stage, "export", format="json")).response.attachments[0]
    return [entry["key"] for entry in json.loads(await file.read())["templates"]]


async def test_a_new_template_fills_its_placeholders_pings_nobody_and_is_logged(stage):
    rules = stage.guild.create_text_channel("rules")
    await stage.admin.slash(stage.log, "setup", rules_channel=rules)
    text = (
        "{member} {server} {channel} {message_link} {rules_channel} {{ok}} @everyone "
        + stage.moderator.mention
    )
    assert "Template added" in await write(stage, "All of it", text)
    entry = text_of(posts(stage.log)[-1])
    assert "Template added" in entry and "all-of-it" in entry and stage.admin.mention in entry

    message = await stage.member.send(stage.general, "hello")
    await nudge(stage, message=message, label="All of it")
    values = [stage.member.mention, "Demo Server", stage.general.mention, message.jump_url, rules.mention]
    expected = " ".join([*values, "{ok}"])
    assert expected in text_of(posts(thread(stage))[0])
    assert pinged(stage) == {stage.member.id}


@pytest.mark.parametrize("text", ["Hi {moderator}", "{member.id}", "{member", "{}"])
async def test_a_bad_placeholder_is_refused_with_the_list_and_the_text(stage, text):
    answer = await write(stage, "Bad", text)
    assert "{member}, {server}, {channel}, {message_link}, {rules_channel}" in answer and answer.endswith(
        text
    )
    assert "bad" not in await keys(stage)


async def test_old_cases_keep_their_text_through_edit_remove_and_reset(stage):
    await write(stage, "Softly", "First wording", key="gentle")
    await nudge(stage, label="Softly")
    await write(stage, "Softly", "Second wording", key="gentle")
    assert "First wording" in text_of(posts(stage.log)[-1])
    await template(stage, "remove", template="gentle")
    assert "gentle" not in await keys(stage)
    assert "First wording" in told(await stage.moderator.slash(stage.log, "history", member=stage.member))
    await template(stage, "reset", template="gentle")
    assert "close to the line" in told(await template(stage, "preview", template="gentle"))


async def test_a_name_in_use_is_refused(stage):
    assert "/template edit" in await write(stage, "memes", "Other words")


async def test_more_than_25_templates_all_work(stage):
    rows = "".join(f"Extra {number},Text number {number}\n" for number in range(40))
    assert "40 templates imported" in told(
        await template(stage, "import", file=("t.csv", f"name,text\n{rows}".encode()))
    )

    listing = (await template(stage, "list")).response
    for _ in range(6):
        await stage.admin.click(listing, label="Next")
    assert "extra-39" in text_of(listing)
    assert len(await stage.moderator.autocomplete(stage.general, "nudge", "template", "")) == 25
    assert len(await stage.moderator.autocomplete(stage.general, "nudge", "template", "extra 39")) == 1
    picker = await open_picker(stage, await stage.member.send(stage.general, "hello"))
    for label in ("Preview or add a note", "Back", "Next"):
        await stage.moderator.click(picker, label=label)
    await send_from(stage.moderator, picker, "Extra 39")
    assert "Text number 39" in text_of(posts(thread(stage))[0])


async def test_an_import_is_all_or_nothing(stage):
    before = await keys(stage)
    answer = told(await template(stage, "import", file=("t.csv", b"name,text\nGood,Fine\n\nBad,Hi {user}\n")))
    assert "Nothing was imported" in answer and "row 4" in answer
    assert await keys(stage) == before


@pytest.mark.parametrize("file_format", ["csv", "json", "toml"])
async def test_an_export_brings_a_template_back(stage, file_format):
    await write(stage, "Ünïcode 日本", '=1+1, "quoted"\nsecond line')
    file = (await template(stage, "export", format=file_format)).response.attachments[0]
    await template(stage, "remove", template="ünïcode-日本")
    await template(stage, "import", file=(file.filename, await file.read()))
    assert '=1+1, "quoted"\nsecond line' in told(await template(stage, "preview", template="ünïcode-日本"))


async def test_a_pin_sends_in_one_click_and_survives_a_restart(stage):
    await template(stage, "pin", template="memes")
    await restart(stage)
    message = await stage.member.send(stage.general, "a meme")
    assert "Sent" in told(await stage.moderator.context_menu(stage.general, "Nudge: Memes", message))
    assert "a meme" in text_of(card(stage))


async def test_pins_stay_within_the_limits_and_follow_their_templates(stage):
    def menus():
        return {name for name, _ in stage.env.backend.commands[stage.guild.id]}

    await stage.admin.slash(stage.log, "setup", flags=True)
    for key in ("gentle", "memes", "nsfw", "spoilers"):
        await template(stage, "pin", template=key)
    assert "/template unpin" in told(await template(stage, "pin", template="thanks"))
    await write(stage, "A very long name that is cut short A", "x", key="gentle")
    await write(stage, "A very long name that is cut short B", "x", key="nsfw")
    assert len(menus()) == 5 and max(map(len, menus())) <= 32
    await template(stage, "remove", template="memes")
    await template(stage, "unpin", template="spoilers")
    assert len(menus()) == 3


async def test_a_pin_past_the_daily_quota_arrives_later(stage):
    stage.env.inject_error("PUT", "/applications/*/guilds/*/commands", status=400, code=30034)
    assert "200 new commands" in told(await template(stage, "pin", template="memes"))
    await stage.env.advance_time(3600)
    assert ("Nudge: Memes", 3) in stage.env.backend.commands[stage.guild.id]


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "ascii"])
async def test_a_wrong_encoding_is_refused(stage, encoding):
    file = ("t.csv", "name,text\nCafé,Ça va".encode())
    assert "Nothing was imported" in told(await template(stage, "import", file=file, encoding=encoding))
