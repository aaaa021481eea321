"""The bot's own AutoMod rule in a server, which screens the channels that are being cooled."""

from dataclasses import dataclass

from nudges.tables import Repository, Scheduled


@dataclass(frozen=True, kw_only=True, slots=True)
class Screen(Scheduled):
    """Its id is the server's. It is stored before the rule is enabled, and deleted after it is disabled."""

    # So that the rule is found again if an admin renames it.
    rule_id: int | None = None
    # Channels that the bot did not know of, or had no room to exempt, until the rule blocked something there.
    stray_channel_ids: tuple[int, ...] = ()


class ScreenRepository(Repository[Screen]):
    """Every query is by id."""
