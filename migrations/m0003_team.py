"""Format 3: indexes for every query."""

from migrations.step import Index, Step

STEP = Step(
    sql=(),
    indexes=(
        Index("holds", ("message_id",)),
        Index("notices", ("actor_id", "guild_id")),
    ),
)
