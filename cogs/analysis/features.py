"""The analysis cogs. With analysis off, only what ends stored holds, cards and cool-downs is added."""

from functools import partial

from cogs.analysis.cards.work import advance_incident
from cogs.analysis.cooling import advance_cooldown
from cogs.analysis.desk import Desk
from cogs.analysis.holds.author import HeldAuthor
from cogs.analysis.holds.work import advance_hold
from cogs.analysis.options import Options
from cogs.core import Core
from cogs.interactions.feature import Feature


async def analysis_features(core: Core, options: Options) -> list[Feature]:
    desk = Desk(core, options.key)
    core.timer.add(core.store.holds, partial(advance_hold, desk))
    core.timer.add(core.store.cooldowns, partial(advance_cooldown, desk))
    core.timer.add(core.store.incidents, partial(advance_incident, desk))
    if not options.enabled:
        return [HeldAuthor(desk)]
    from cogs.analysis.live.features import live_features

    return [HeldAuthor(desk), *await live_features(desk, options)]
