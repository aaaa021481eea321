"""The cogs that make up the bot."""

from cogs.admin.cog import Admin
from cogs.admin.help import Help
from cogs.analysis.features import analysis_features
from cogs.analysis.options import Options
from cogs.conversation.member import MemberSide
from cogs.conversation.team import TeamSide
from cogs.core import Core
from cogs.flags.cog import Flagging
from cogs.interactions.feature import Feature, Router
from cogs.nudging.cog import Nudging
from cogs.records.figures import Figures
from cogs.records.history import History
from cogs.records.privacy import Privacy
from cogs.templates.cog import Templates
from cogs.upkeep.cog import Upkeep

_FEATURES: tuple[type[Feature], ...] = (
    Nudging,
    MemberSide,
    TeamSide,
    Flagging,
    Templates,
    History,
    Figures,
    Privacy,
    Admin,
    Help,
    Upkeep,
)


async def add_features(core: Core, analysis: Options) -> None:
    features = [feature(core) for feature in _FEATURES] + await analysis_features(core, analysis)
    for cog in (*features, Router(core, features)):
        await core.bot.add_cog(cog)
