"""The bot's own AutoMod rule in a server, which screens the channels that are being cooled."""

from dataclasses import dataclass

from nudges.tables import Repository, Scheduled


@dataclass(frozen=True, kw_only=True, slots=True)
class Screen(Scheduled):
    """It is stored before the rule is enabled, and deleted after it is disabled."""

    # So that the rule is found again if an admin renames it.
    rule_id: int | None = None
    # Channels that the bot cannot see, and so did not exempt until the rule blocked something there.
    stray_channel_ids: tuple[int, ...] = ()


def screen_id(guild_id: int) -> str:
    return f"screen-{guild_id}"


class ScreenRepository(Repository[Screen]):
    """Every query is by id."""
