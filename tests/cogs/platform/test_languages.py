import re

from bot.demo.stage import build_stage
from tests.harness.acting import card, nudge, posts, text_of, thread, told


async def test_a_member_reads_no_english_in_a_japanese_server(stage):
    await stage.admin.slash(stage.log, "setup", language="ja", flags=True)
    message = await stage.member.send(stage.general, "こんにちは")
    await nudge(stage, message=message, label="やさしい注意")
    (letter,) = posts(thread(stage))
    form = await stage.member.click(letter, label="返信")
    read = [
        thread(stage).name,
        text_of(letter),
        *(item.label for item in letter.components[0].children),
        form.modal["title"],
        told(await stage.member.submit_modal(form, {"text": "はい"})),
        text_of(posts(thread(stage))[-1]),
        told(await stage.member.click(letter, label="わかりました")),
        told(await stage.member.slash(stage.general, "privacy")),
        told(await stage.member.slash(stage.general, "help")),
        told(await stage.neighbour.context_menu(stage.general, "モデレーターに報告", message)),
    ]
    names = r"https://\S+|Demo Server|member-one|Backchannel|Discord|/privacy"
    assert re.findall("[A-Za-z]{3,}", re.sub(names, "", " ".join(read))) == []
    assert "Flagged" in text_of(card(stage))


async def test_a_server_starts_in_its_own_language(stage):
    german = await build_stage(stage.env, preferred_locale="de")
    assert "Deutsch" in told(await german.admin.slash(german.log, "setup", log_channel=german.log))
