from tests.harness.acting import (
    card,
    cards,
    overwrite,
    posts,
    private_threads,
    restart,
    send_from,
    text_of,
    thread,
    told,
)


async def flag(stage, message, by=None):
    return told(await (by or stage.neighbour).context_menu(stage.general, "Flag for moderators", message))


async def test_the_menu_exists_only_while_switched_on(stage):
    assert not stage.env.backend.commands.get(stage.guild.id)
    await stage.admin.slash(stage.log, "setup", flags=True)
    assert list(stage.env.backend.commands[stage.guild.id]) == [("Flag for moderators", 3)]
    await stage.admin.slash(stage.log, "setup", flags=False)
    assert not stage.env.backend.commands[stage.guild.id]


async def test_several_flags_make_one_card_and_one_click_nudges(stage, message):
    # The flaggers are watched for like moderators: the author must never learn of them.
    flaggers = [stage.join("first-flagger"), stage.join("second-flagger")]
    stage.onlooker.moderators += flaggers
    for flagger in (*flaggers, flaggers[0]):
        assert "Thank you" in await flag(stage, message, flagger)
    (flag_card,) = cards(stage)
    assert "Flagged by 2 members" in text_of(flag_card) and flaggers[1].mention in text_of(flag_card)

    await restart(stage)
    assert "Sent" in told(await stage.moderator.click(flag_card, label="Off topic"))
    flag_card, case_card = cards(stage)
    assert "Nudged in case 1" in text_of(flag_card) and "Buy my thing" in text_of(case_card)
    await stage.member.slash(stage.general, "privacy")


async def test_more_nudges_opens_a_private_picker(stage, message):
    await flag(stage, message)
    picker = (await stage.moderator.click(card(stage), label="More nudges")).response
    assert picker.ephemeral
    await send_from(stage.moderator, picker, "Self-promotion")
    assert "Nudged in case 1" in text_of(cards(stage)[0])


async def test_dismissed_stays_dismissed(stage, message):
    await flag(stage, message)
    await stage.moderator.click(card(stage), label="Dismiss")
    await flag(stage, message, stage.join("latecomer"))
    assert len(cards(stage)) == 1 and f"Dismissed by {stage.moderator.mention}" in text_of(card(stage))
    assert private_threads(stage) == []


async def test_an_author_who_reads_the_log_sees_no_flagger(stage, message):
    await overwrite(stage, stage.log, stage.member, view_channel=True)
    await flag(stage, message)
    await stage.moderator.click(card(stage), label="Dismiss")
    assert stage.neighbour.mention not in text_of(card(stage))


async def test_flags_are_rate_limited(stage, message):
    answers = [await flag(stage, await stage.member.send(stage.general, f"line {n}")) for n in range(6)]
    assert "last hour" in answers[-1] and len(cards(stage)) == 5
    await stage.env.advance_time(3601)
    assert "Thank you" in await flag(stage, message)


async def test_a_flagged_webhook_message_asks_who_wrote_it(stage, message):
    await flag(stage, await stage.guild.create_webhook(stage.general).send("by proxy"))
    chooser = (await stage.moderator.click(card(stage), label="Off topic")).response
    await stage.moderator.select(chooser, [stage.member])
    assert len(posts(thread(stage))) == 1
