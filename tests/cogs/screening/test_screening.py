import pytest

from tests.cogs.analysis.quarrelling import (
    calm_down,
    held,
    is_up,
    letter,
    notices,
    pick,
    quarrel,
    restart_with,
    revise,
    stored_chat,
)
from tests.harness.acting import grant_bot, restart, store_of, text_of, told
from tests.harness.automod import (
    MENTION_SPAM,
    PRESET,
    SPAM,
    add_rule,
    copies,
    notes,
    report_block,
    rules,
)

ATTACK = "what an idiot, honestly"
# The rule stops it, and the scorer finds it harmless.
HARMLESS = "my printer will not shut up"


@pytest.fixture
async def allowed(stage):
    await grant_bot(stage, manage_guild=True)


async def cool(stage, channel=None):
    await quarrel(stage, channel=channel)
    return told(await pick(stage, "card-cool", "10-10"))


def ours(stage):
    (rule,) = [rule for rule in rules(stage) if rule.creator_id == stage.env.backend.bot_user.id]
    return rule


def shown(stage, text):
    return [message for message in stage.general.history() if text in message.content]


async def revoke(stage):
    role = stage.env.backend.guilds[stage.guild.id].roles[stage.bot_role.id]
    stage.env.backend.edit_role(stage.guild.id, role.id, {"permissions": role.permissions & ~(1 << 5)})
    await stage.env.settle()


async def doctor(stage):
    return told(await stage.admin.slash(stage.log, "doctor"))


async def test_an_insult_waits_without_ever_showing_and_harmless_text_is_posted(stage, allowed):
    assert "before they show" in await cool(stage)
    assert ours(stage).enabled and ours(stage).exempt_channels == [stage.log.id]
    for _ in range(2):
        await stage.neighbour.send(stage.general, HARMLESS)
    (copy,) = copies(stage.general)
    assert (copy.content, copy.author.name, notes(stage)) == (HARMLESS, "member-two", [])

    await stage.member.send(stage.general, ATTACK)
    assert not shown(stage, ATTACK)
    assert ATTACK in text_of(letter(stage)) and "files could not be kept" in text_of(letter(stage))
    await calm_down(stage)
    await stage.env.advance_time(601)
    assert len(shown(stage, ATTACK)) == 1 and await stored_chat(stage) == 0
    assert not ours(stage).enabled and await store_of(stage).screens.count({}) == 0
    report = text_of(notices(stage, "Cool-down over")[0])
    assert "held 1 message" in report and "stopped 2 messages" in report


async def test_what_the_list_lets_through_is_still_deleted_and_held(stage, allowed):
    await cool(stage)
    message = await stage.member.send(stage.general, "how idiotic of you")
    assert not is_up(stage, message) and "idiotic" in text_of(letter(stage))
    assert "files" not in text_of(letter(stage))


async def test_a_blocked_insult_can_be_revised(stage, allowed):
    await cool(stage)
    await stage.member.send(stage.general, ATTACK)
    await revise(stage, "I see it differently")
    assert [(m.content, m.author.name) for m in copies(stage.general)] == [
        ("I see it differently", "member-one")
    ]


async def test_one_rule_serves_two_channels_spares_new_ones_and_is_used_again(stage, allowed):
    other = stage.guild.create_text_channel("other")
    await stage.admin.slash(other, "analysis mode", mode="suggest")
    await cool(stage)
    await stage.env.advance_time(300)
    await cool(stage, other)
    new = stage.guild.create_text_channel("new")
    await stage.env.settle()
    assert set(ours(stage).exempt_channels) == {stage.log.id, new.id}
    await stage.env.advance_time(301)
    assert ours(stage).enabled and set(ours(stage).exempt_channels) == {
        stage.log.id,
        new.id,
        stage.general.id,
    }
    await stage.env.advance_time(3600)
    assert not ours(stage).enabled
    ours(stage).name = "Renamed"
    await stage.admin.slash(stage.log, "setup", language="de")
    await stage.admin.slash(new, "analysis mode", mode="suggest")
    await cool(stage, new)
    assert ours(stage).enabled and "halt die klappe" in ours(stage).trigger_metadata["keyword_filter"]


@pytest.mark.parametrize("why", ["Manage Server", "All six", "only 50 channels"])
async def test_without_a_rule_it_works_as_before_and_says_why(stage, why):
    await grant_bot(stage, manage_guild=why != "Manage Server")
    for number in range(6 * (why == "All six")):
        add_rule(stage, f"Rule {number}")
    for number in range(50 * (why == "only 50 channels")):
        stage.guild.create_text_channel(f"channel-{number}")
    await stage.env.settle()
    assert why in await cool(stage)
    assert why in await doctor(stage) and "All is well" in await doctor(stage)
    assert not is_up(stage, await stage.member.send(stage.general, ATTACK)) and letter(stage)
    assert not [r for r in stage.env.http_requests if "auto-moderation" in r.path and r.method != "GET"]


async def test_what_the_servers_rule_blocks_too_is_left_to_second_chance(stage, allowed):
    add_rule(stage, words=["printer"])
    await stage.admin.slash(stage.log, "second-chance", rule="Words")
    await cool(stage)
    await stage.member.send(stage.general, HARMLESS)
    (note,) = notes(stage)
    assert "word filter" in note.content and not copies(stage.general)


async def test_even_if_discord_names_only_our_rule_it_takes_a_click(stage, allowed):
    add_rule(stage, words=["printer"])
    await cool(stage)
    report_block(stage, ours(stage), HARMLESS)
    await stage.env.settle()
    assert not copies(stage.general) and HARMLESS in text_of(letter(stage))
    queue = await stage.moderator.slash(stage.log, "queue")
    assert "“Words” blocks it" in told(queue)
    await stage.moderator.click(queue.response, label="Release 1")
    assert len(copies(stage.general)) == 1


@pytest.mark.parametrize(
    ("rule", "revision", "is_posted"),
    [
        ({}, "what the heck", False),
        ({}, "what a shame", True),
        ({"enabled": False}, "what the heck", True),
        ({"metadata": {"regex_patterns": ["h[e3]ck"]}}, "h3ck", False),
        ({"kind": PRESET, "metadata": {"presets": [3]}}, "what a shame", False),
        ({"kind": SPAM, "metadata": {}}, "what a shame", True),
        ({"kind": SPAM, "metadata": {}}, "see https://example.com", False),
        ({"kind": MENTION_SPAM, "metadata": {"mention_total_limit": 1}}, "<@1> <@2>", False),
    ],
)
async def test_a_revision_does_not_get_past_the_servers_rules(stage, allowed, rule, revision, is_posted):
    await held(stage)
    add_rule(stage, **rule)
    assert ("word filter" not in await revise(stage, revision)) is is_posted
    await calm_down(stage)
    await restart(stage)
    assert len(copies(stage.general)) == is_posted


async def test_a_rule_that_spares_the_channel_does_not_stop_a_revision(stage, allowed):
    await held(stage)
    add_rule(stage, exempt_channels=[stage.general.id])
    await revise(stage, "what the heck")
    assert len(copies(stage.general)) == 1


async def test_rules_that_cannot_be_read_stop_every_revision(stage):
    await held(stage)
    stage.env.bot.get_guild(stage.guild.id).features = ["AUTO_MODERATION"]
    assert "word filter" in await revise(stage, "what a shame") and not copies(stage.general)


@pytest.mark.parametrize(
    ("before", "after", "is_edit"),
    [
        ("my printer will not stop", HARMLESS, True),
        ("my printer", HARMLESS, True),
        ("my cat is asleep", HARMLESS, False),
        ("my", HARMLESS, False),
    ],
)
async def test_what_looks_like_an_edit_is_not_posted(stage, allowed, before, after, is_edit):
    await cool(stage)
    earlier = await stage.member.send(stage.general, before)
    report_block(stage, ours(stage), after)
    await stage.env.settle()
    await restart(stage)
    assert len(copies(stage.general)) != is_edit
    assert ["like an edit" in text_of(note) for note in notes(stage)] == [True] * is_edit
    (hold,) = await store_of(stage).holds.find({})
    assert (earlier.jump_url in hold.obstacle) == is_edit


async def test_a_rule_left_on_ends_at_start_or_at_its_first_block(stage, allowed):
    await cool(stage)
    await restart_with(stage, enabled=False)
    assert not ours(stage).enabled
    ours(stage).enabled = True
    await restart_with(stage, enabled=True, threads=1)
    assert "no cool-down needs it" in await doctor(stage)
    await stage.member.send(stage.general, HARMLESS)
    assert not ours(stage).enabled and len(copies(stage.general)) == 1


async def test_losing_the_permission_is_reported_and_the_rule_ends_when_it_is_back(stage, allowed):
    await cool(stage)
    await revoke(stage)
    await stage.env.advance_time(601)
    assert "may still be blocking" in text_of(notices(stage, "Cool-down over")[0])
    assert "may still be blocking" in await doctor(stage)
    await grant_bot(stage, manage_guild=True)
    assert not ours(stage).enabled


async def test_one_member_cannot_make_the_bot_flood(stage, allowed):
    await cool(stage)
    for number in range(30):
        report_block(stage, ours(stage), f"{HARMLESS} {number}")
    await stage.env.settle()
    assert len(copies(stage.general)) == 10


async def test_roles_that_analysis_leaves_alone_are_spared(stage, allowed):
    regulars = stage.guild.create_role("Regulars")
    await stage.admin.slash(stage.general, "analysis settings", exempt_role=regulars)
    await cool(stage)
    assert ours(stage).exempt_roles == [regulars.id]
