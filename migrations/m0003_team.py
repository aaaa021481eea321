"""Format 3: what the team does together, AutoMod, review, and an index for every query."""

from migrations.m0001_nudges import _CARDED, _RECORD, _SCHEDULED
from migrations.step import Index, Step

_CARDED_TABLES = ("cases", "flags", "incidents")
_TEAM_SQL = (
    *(f"ALTER TABLE {table} ADD COLUMN claimed_by INTEGER" for table in _CARDED_TABLES),
    "ALTER TABLE servers ADD COLUMN alert_role_id INTEGER",
    "ALTER TABLE servers ADD COLUMN last_alerts TEXT NOT NULL DEFAULT '[]'",
    "ALTER TABLE servers ADD COLUMN welcome_channel_id INTEGER",
    "ALTER TABLE cases ADD COLUMN kind TEXT NOT NULL DEFAULT 'nudge'",
    "ALTER TABLE cases ADD COLUMN timeout_until INTEGER",
    "ALTER TABLE cases ADD COLUMN is_timeout_applied INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE flags ADD COLUMN telling_owed INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE flag_votes ADD COLUMN has_reason INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE flag_votes ADD COLUMN route TEXT",
    "ALTER TABLE flag_votes ADD COLUMN inbox_id INTEGER",
    "ALTER TABLE flag_votes ADD COLUMN inbox_parent_id INTEGER",
    "ALTER TABLE flag_votes ADD COLUMN is_told INTEGER NOT NULL DEFAULT 0",
    f"""CREATE TABLE team_notes ({_SCHEDULED},
        member_id INTEGER NOT NULL, author_id INTEGER,
        log_channel_id INTEGER NOT NULL, message_id INTEGER)""",
)
_TEAM_INDEXES = (
    *(Index(table, ("claimed_by", "guild_id")) for table in _CARDED_TABLES),
    Index("relays", ("origin_id",)),
    Index("holds", ("inbox_id",)),
    Index("team_notes", ("due_at",)),
    Index("team_notes", ("guild_id", "created_at")),
    Index("team_notes", ("member_id", "guild_id")),
    Index("team_notes", ("author_id", "guild_id")),
)
_AUTOMOD_SQL = (
    "ALTER TABLE holds ADD COLUMN edit_of INTEGER",
    "ALTER TABLE holds ADD COLUMN was_blocked INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE servers ADD COLUMN second_chance_rule_ids TEXT NOT NULL DEFAULT '[]'",
    f"CREATE TABLE screens ({_SCHEDULED}, rule_id INTEGER, stray_channel_ids TEXT NOT NULL)",
    f"""CREATE TABLE blocked_messages ({_CARDED}, claimed_by INTEGER,
        member_id INTEGER NOT NULL, rule_ids TEXT NOT NULL, sealed TEXT NOT NULL, state TEXT NOT NULL,
        state_since INTEGER NOT NULL, can_be_posted INTEGER NOT NULL, resolved_by INTEGER,
        obstacle TEXT NOT NULL, route TEXT, inbox_id INTEGER, inbox_parent_id INTEGER, note_state TEXT,
        is_outcome_told INTEGER NOT NULL, returned_after INTEGER, copy_id INTEGER)""",
)
_AUTOMOD_INDEXES = (
    *(Index(table, ("due_at",)) for table in ("screens", "blocked_messages")),
    *(Index(table, ("guild_id", "created_at")) for table in ("screens", "blocked_messages")),
    *(Index("blocked_messages", (person, "guild_id")) for person in ("resolved_by", "claimed_by")),
    Index("blocked_messages", ("member_id", "guild_id", "created_at")),
    Index("blocked_messages", ("inbox_id", "created_at")),
)
_INCIDENT_SQL = (
    "ALTER TABLE incidents ADD COLUMN template_key TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE incidents ADD COLUMN first_measure TEXT",
    f"""CREATE TABLE incident_parties ({_RECORD},
        incident_id TEXT NOT NULL, member_id INTEGER NOT NULL, side TEXT NOT NULL,
        message_id INTEGER NOT NULL, first_message_id INTEGER NOT NULL, last_message_id INTEGER NOT NULL,
        active_at INTEGER NOT NULL)""",
    f"""CREATE TABLE incident_steps ({_SCHEDULED},
        incident_id TEXT NOT NULL, kind TEXT NOT NULL, ordered_by INTEGER, message_id INTEGER)""",
)
_INCIDENT_INDEXES = (
    *(
        Index(table, fields)
        for table in ("incident_parties", "incident_steps")
        for fields in (("incident_id",), ("guild_id", "created_at"))
    ),
    Index("incident_parties", ("member_id", "guild_id", "created_at")),
    Index("incident_steps", ("ordered_by", "guild_id")),
    Index("incident_steps", ("due_at",)),
)

STEP = Step(
    sql=(
        f"CREATE TABLE limit_uses ({_SCHEDULED}, owner TEXT NOT NULL, lapses_at INTEGER NOT NULL)",
        *_TEAM_SQL,
        *_AUTOMOD_SQL,
        *_INCIDENT_SQL,
        "ALTER TABLE channel_choices ADD COLUMN review INTEGER",
        "ALTER TABLE holds ADD COLUMN incident_id TEXT",
        "ALTER TABLE holds ADD COLUMN ordered_by INTEGER",
        "ALTER TABLE holds ADD COLUMN is_from_cooldown INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE holds ADD COLUMN released_by INTEGER",
        "ALTER TABLE holds ADD COLUMN notice_owed INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE cooldowns ADD COLUMN incident_id TEXT",
        "ALTER TABLE cooldowns ADD COLUMN ordered_by INTEGER",
        "ALTER TABLE cooldowns ADD COLUMN ended_by INTEGER",
        "ALTER TABLE cooldowns ADD COLUMN slowmode_obstacle TEXT NOT NULL DEFAULT ''",
    ),
    indexes=(
        Index("limit_uses", ("due_at",)),
        Index("limit_uses", ("owner", "created_at")),
        Index("limit_uses", ("guild_id",)),
        *_TEAM_INDEXES,
        *_AUTOMOD_INDEXES,
        *_INCIDENT_INDEXES,
        Index("cases", ("guild_id", "active_at")),
        Index("holds", ("message_id",)),
        Index("holds", ("incident_id", "created_at")),
        *(Index("holds", (field, "guild_id")) for field in ("ordered_by", "released_by")),
        *(Index("cooldowns", (field, "guild_id")) for field in ("ordered_by", "ended_by")),
        Index("notices", ("actor_id", "guild_id")),
    ),
)
