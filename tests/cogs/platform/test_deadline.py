"""Discord allows three seconds for the first answer, so nothing slow may come before it."""

from tests.harness.acting import card, nudge, open_picker, posts, thread


async def test_every_command_and_button_is_acknowledged_before_any_other_call(stage, monkeypatch):
    await stage.admin.slash(stage.log, "setup", flags=True)
    await nudge(stage)
    admin, member, log, letter = stage.admin, stage.member, stage.log, posts(thread(stage))[0]
    message = await member.send(stage.general, "hello")
    picker, form = await open_picker(stage, message, by=admin), await member.click(letter, label="Reply")
    options = {
        "nudge": {"template": "gentle", "message": "9" * 18},
        "history": {"member": member},
        "note": {"member": member, "text": "hello"},
        "template import": {"file": ("t.csv", b"name,text\nA,b")},
        **{
            f"template {name}": {"template": "memes"}
            for name in ("preview", "pin", "unpin", "remove", "reset")
        },
    }
    opens_a_form = {"template add", "template edit"}
    actions = [
        *(
            admin.slash(log, name, **options.get(name, {}))
            for name in admin.available_commands(log)
            if name not in opens_a_form
        ),
        admin.context_menu(stage.general, "Nudge", message),
        admin.context_menu(stage.general, "Nudge history", member),
        member.context_menu(stage.general, "Flag for moderators", message),
        admin.click(picker, label="Off topic"),
        member.submit_modal(form, {"text": "hello"}),
        *(member.click(letter, label=label) for label in ("Got it", "Ask for a second look")),
        *(admin.click(card(stage), label=label) for label in ("History", "Close")),
    ]
    database, early_reads = stage.env.bot.database, []
    find = database.find

    async def watched_find(*arguments):
        early_reads.extend(arguments[:1] * (len(stage.env.http_requests) == start))
        return await find(*arguments)

    monkeypatch.setattr(database, "find", watched_find)
    for action in actions:
        start = len(stage.env.http_requests)
        await action
        assert stage.env.http_requests[start].path.endswith("/callback")
    assert len(actions) > 20 and early_reads == []
