"""A channel's settings as an admin sees them."""

import discord

from cogs.monitoring.policies import Scope
from cogs.platform.components import Colours
from nudges.channel_choices import Mode, Policy

_MEANINGS = {
    Mode.OFF: "I do not read it.",
    Mode.SHADOW: "I read it, and only count what I would suggest. `/stats` has the count.",
    Mode.SUGGEST: "I read it, and suggest in the mod log. Members see nothing until a moderator chooses.",
}


def settings_embed(scope: Scope, policy: Policy) -> discord.Embed:
    where = "Any channel with no choice of its own" if isinstance(scope, discord.Guild) else scope.mention
    settings = {
        "Sensitivity": policy.sensitivity,
        "Cards an hour": policy.cards_an_hour,
        "While cooling": f"anger up to {policy.anger_percent}%, fear up to {policy.fear_percent}%, "
        f"about {policy.hold_percent}% of messages held at most",
        "Captions": f"{policy.caption_style} style, {policy.caption_voice} person, "
        f"{policy.caption_language} language",
        "Exempt roles": " ".join(f"<@&{role_id}>" for role_id in sorted(policy.exempt_role_ids)) or "none",
    }
    lines = "\n".join(f"**{name}:** {value}" for name, value in settings.items())
    return discord.Embed(
        title=f"Analysis: {policy.mode}",
        description=f"{where}: {_MEANINGS[policy.mode]}\n\n{lines}",
        colour=Colours.QUIET if policy.mode is Mode.OFF else Colours.GOOD,
    )
