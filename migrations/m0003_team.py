"""Format 3: indexes for every query, and the choice of review."""

from migrations.step import Index, Step

STEP = Step(
    sql=("ALTER TABLE channel_choices ADD COLUMN review INTEGER",),
    indexes=(
        Index("holds", ("message_id",)),
        Index("notices", ("actor_id", "guild_id")),
    ),
)
