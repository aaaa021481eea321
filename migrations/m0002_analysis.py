"""Format 2: the analysis cog's channel settings, incidents, held messages and cool-downs."""

from migrations.m0001_nudges import _CARDED, _RECORD, _SCHEDULED
from migrations.step import Index, Step

STEP = Step(
    sql=(
        f"""CREATE TABLE channel_choices ({_RECORD},
            mode TEXT, sensitivity TEXT, anger_percent INTEGER, fear_percent INTEGER, hold_percent INTEGER,
            caption_style TEXT, caption_voice TEXT, caption_language TEXT, cards_an_hour INTEGER,
            exempt_role_ids TEXT NOT NULL)""",
        f"""CREATE TABLE incidents ({_CARDED},
            member_id INTEGER, tone TEXT NOT NULL, state TEXT NOT NULL, has_card INTEGER NOT NULL,
            active_at INTEGER NOT NULL, resolved_by INTEGER)""",
        f"""CREATE TABLE holds ({_SCHEDULED},
            channel_id INTEGER NOT NULL, message_id INTEGER NOT NULL, subject TEXT,
            member_id INTEGER NOT NULL, sealed TEXT NOT NULL, stage TEXT NOT NULL,
            stage_since INTEGER NOT NULL, is_revised INTEGER NOT NULL, obstacle TEXT NOT NULL, route TEXT,
            inbox_id INTEGER, inbox_parent_id INTEGER, letter_id INTEGER, letter_stage TEXT NOT NULL,
            returned_after INTEGER)""",
        f"""CREATE TABLE held_pieces ({_RECORD},
            hold_id TEXT NOT NULL, number INTEGER NOT NULL, sealed TEXT NOT NULL)""",
        f"""CREATE TABLE cooldowns ({_SCHEDULED},
            ends_at INTEGER NOT NULL, slowmode_seconds INTEGER NOT NULL, slowmode_before INTEGER NOT NULL,
            is_slowmode_set INTEGER NOT NULL)""",
    ),
    indexes=(
        *(Index(table, ("due_at",)) for table in ("incidents", "holds", "cooldowns")),
        *(
            Index(table, ("guild_id", "created_at"))
            for table in ("channel_choices", "incidents", "holds", "held_pieces", "cooldowns")
        ),
        Index("incidents", ("channel_id", "created_at")),
        Index("incidents", ("member_id", "guild_id")),
        Index("incidents", ("resolved_by", "guild_id")),
        Index("holds", ("subject",), unique=True),
        Index("holds", ("member_id", "guild_id", "created_at")),
        Index("held_pieces", ("hold_id", "number")),
    ),
)
