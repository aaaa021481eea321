"""The cogs of second chance. They need no model, so they are always there."""

from functools import partial

from cogs.platform.core import Core
from cogs.platform.router import Feature
from cogs.second_chance.cipher import BlockCipher
from cogs.second_chance.commands import SecondChance
from cogs.second_chance.listeners import BlockListener
from cogs.second_chance.rules import diagnose
from cogs.second_chance.workflow import advance_blocked, withdraw_all


def second_chance_features(core: Core, key: str | None) -> list[Feature]:
    cipher = BlockCipher(core, key)
    core.timer.add(core.store.blocked_messages, partial(advance_blocked, core, cipher))
    core.before_erasure.append(partial(withdraw_all, core, cipher))
    core.diagnoses.append(partial(diagnose, core))
    return [SecondChance(core, cipher), BlockListener(core, cipher)]
