"""The cogs that make up the bot, and the work that the timer does for them."""

from functools import partial

from cogs.cooldowns.workflow import advance_cooldown
from cogs.flags.commands import Flagging
from cogs.flags.workflow import advance_flag, follow_nudge
from cogs.holds.listeners import ScreenedMessages, SuspendedHolds
from cogs.holds.member_commands import HeldAuthor
from cogs.holds.workflow import advance_hold, withdraw_all
from cogs.incidents.orders import advance_step
from cogs.incidents.workflow import advance_incident, follow_case, follow_order
from cogs.nudges.commands import Nudging
from cogs.nudges.timeouts import Timeouts
from cogs.nudges.workflow import advance_case
from cogs.platform.analysis_context import AnalysisContext
from cogs.platform.clock import now
from cogs.platform.core import Core
from cogs.platform.notices import advance_notice
from cogs.platform.router import Feature, Router
from cogs.privacy.commands import Privacy
from cogs.replies.commands import TeamSide
from cogs.replies.listeners import TypedReplies
from cogs.replies.member_commands import MemberSide
from cogs.replies.workflow import advance_relay
from cogs.reports.commands import History, Statistics
from cogs.reports.workflow import advance_note
from cogs.screening.listeners import Screening
from cogs.screening.workflow import advance_screen
from cogs.second_chance.features import second_chance_features
from cogs.setup.commands import Admin
from cogs.setup.help import Help
from cogs.setup.listeners import Upkeep
from cogs.setup.workflow import advance_server
from cogs.templates.commands import Templates
from nudges.analysis_options import AnalysisOptions

_FEATURES: tuple[type[Feature], ...] = (
    Nudging,
    Timeouts,
    MemberSide,
    TypedReplies,
    TeamSide,
    Flagging,
    Templates,
    History,
    Statistics,
    Privacy,
    Admin,
    Help,
    Upkeep,
)


async def add_features(core: Core, analysis: AnalysisOptions) -> None:
    core.after_nudge.append(partial(follow_nudge, core))
    core.timer.add(core.store.cases, partial(advance_case, core))
    core.timer.add(core.store.relays, partial(advance_relay, core))
    core.timer.add(core.store.flags, partial(advance_flag, core))
    core.timer.add(core.store.limit_uses, lambda use_id: core.limits.settle(use_id, now()))
    core.timer.add(core.store.notices, partial(advance_notice, core))
    core.timer.add(core.store.team_notes, partial(advance_note, core))
    core.timer.add(core.store.servers, partial(advance_server, core))
    features = [feature(core) for feature in _FEATURES] + await analysis_features(core, analysis)
    features += second_chance_features(core, analysis.key)
    for cog in (*features, Router(core, features)):
        await core.bot.add_cog(cog)


async def analysis_features(core: Core, options: AnalysisOptions) -> list[Feature]:
    """With analysis off, only what ends stored holds, cards and cool-downs."""
    context = AnalysisContext(core, options.key)
    context.after_order.append(partial(follow_order, context))
    core.before_erasure.append(partial(withdraw_all, context))
    core.timer.add(core.store.holds, partial(advance_hold, context))
    core.timer.add(core.store.cooldowns, partial(advance_cooldown, context))
    core.timer.add(core.store.incident_steps, partial(advance_step, context))
    core.timer.add(core.store.incidents, partial(advance_incident, context))
    core.timer.add(core.store.screens, partial(advance_screen, context))
    always = [HeldAuthor(context), SuspendedHolds(core), ScreenedMessages(context), Screening(context)]
    if not options.enabled:
        return always
    from cogs.monitoring.features import live_features

    core.after_nudge.append(partial(follow_case, context))
    return [*always, *await live_features(context, options)]
