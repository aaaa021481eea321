from tests.harness.acting import nudge, overwrite, posts, restart, store_of, text_of, told
from tests.harness.records import contents


async def note(stage, text, about=None):
    return told(await stage.moderator.slash(stage.general, "note", member=about or stage.member, text=text))


async def history(stage, by=None, of=None):
    return await (by or stage.admin).slash(stage.log, "history", member=of or stage.member)


async def test_a_note_lives_in_the_log_and_shows_with_their_history(either_store, stage):
    await nudge(stage)
    assert "Noted" in await note(stage, "Talked in voice, all *fine*")
    assert stage.moderator.mention in text_of(posts(stage.log)[-1])
    assert "voice" not in repr(await contents(store_of(stage)))
    await restart(stage)
    shown = (await history(stage)).response
    await stage.admin.submit_modal(await stage.admin.click(shown, label="Add a note"), {"text": "Agreed"})
    for part in ("1 case", "Talked in voice, all \\*fine\\*", "(demo-moderator)", "> Agreed"):
        assert part in text_of(shown)

    stage.env.backend.delete_message(stage.log.id, posts(stage.log)[-1].id)
    assert "Agreed" not in told(await history(stage))
    assert len(await store_of(stage).team_notes.find({})) == 1


async def test_many_long_notes_are_paged_and_fit(stage):
    for number in range(4):
        await nudge(stage)
        await note(stage, f"note {number} " + "*" * 490)
    shown = (await history(stage)).response
    assert "note 3" in text_of(shown) and "note 0" not in text_of(shown)
    await stage.admin.click(shown, label="Next")
    assert "note 0" in text_of(shown)


async def test_nobody_reads_a_note_about_themselves(stage):
    assert "they can read it there" in await note(stage, "Watch them", about=stage.admin)
    assert posts(stage.log) == []
    promoted = stage.join("promoted")
    await note(stage, "Keen but green", about=promoted)
    stage.env.backend.get_member(stage.guild.id, promoted.id).role_ids.append(stage.moderator_role.id)
    assert "Keen" not in told(await history(stage, by=promoted, of=promoted))


async def test_a_note_in_an_earlier_log_is_shown_only_to_its_readers(stage):
    await note(stage, "For the old team")
    old, stage.log = stage.log, stage.guild.create_text_channel("new-log")
    for member in (stage.member, stage.neighbour):
        await overwrite(stage, stage.log, member, view_channel=False)
    await stage.admin.slash(stage.log, "setup", log_channel=stage.log)
    await overwrite(stage, old, stage.moderator, view_channel=False)
    assert "old team" in told(await history(stage)) and "old team" not in told(
        await history(stage, by=stage.moderator)
    )
