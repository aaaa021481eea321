import importlib
from pathlib import Path

import pytest

import old_names
from analysis.scoring import client
from cogs.platform.analysis_context import AnalysisContext
from cogs.replies.listeners import TypedReplies
from nudges.flags import FlagRepository

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("name", old_names.MODULES)
def test_a_former_module_offers_its_names_and_has_no_file(name):
    with pytest.warns(DeprecationWarning, match=name):
        module = importlib.import_module(name)
        assert [getattr(module, each) for each in module.__all__]
    assert not (ROOT / f"{name.replace('.', '/')}.py").exists()


def test_a_renamed_class_is_the_same_class_and_the_warning_points_at_its_user():
    with pytest.warns(DeprecationWarning, match="nudges.flags.FlagRepository") as caught:
        from nudges.flags import Flags
    assert Flags is FlagRepository
    assert caught[0].filename == __file__


async def test_old_keywords_attributes_and_cog_names_work(stage):
    with pytest.warns(DeprecationWarning):
        from cogs.analysis.desk import Desk
        from cogs.analysis.holds.work import advance_hold
    desk = Desk(stage.env.bot.core, None)
    assert isinstance(desk, AnalysisContext) and desk.vault is desk.cipher
    assert await advance_hold(desk=desk, hold_id="none") is None
    assert stage.env.bot.get_cog("Figures") is stage.env.bot.cogs["Statistics"]


def test_patching_a_former_module_patches_the_bot(monkeypatch):
    with pytest.warns(DeprecationWarning):
        monkeypatch.setattr("cogs.analysis.live.reader.ScoringProcess", list)
    assert client.ScoringProcess is list


def test_a_name_that_never_existed_is_an_error():
    with pytest.raises(ImportError):
        from nudges.flags import Bunting  # noqa: F401


async def test_the_member_side_cog_still_takes_a_typed_message(stage, monkeypatch):
    taken = []

    async def take(self, message):
        taken.append(message.id)

    message = await stage.member.user.send_dm("hello")
    monkeypatch.setattr(TypedReplies, "_take", take)
    await stage.env.bot.get_cog("MemberSide").on_message(message)
    assert taken == [message.id]
