"""Format 1: servers, templates, cases, relays, flags and notices. Times are microseconds since 1970."""

from migrations.step import Index, Step

_RECORD = (
    "id TEXT PRIMARY KEY, guild_id INTEGER NOT NULL, created_at INTEGER NOT NULL, version INTEGER NOT NULL"
)
_SCHEDULED = f"{_RECORD}, shard_key INTEGER NOT NULL, due_at INTEGER, attempts INTEGER NOT NULL"
_CARDED = f"""{_SCHEDULED},
    channel_id INTEGER NOT NULL, message_id INTEGER NOT NULL, card_channel_id INTEGER, card_id INTEGER,
    revision INTEGER NOT NULL, card_revision INTEGER NOT NULL, names_hidden INTEGER NOT NULL"""

STEP = Step(
    sql=(
        f"""CREATE TABLE servers ({_SCHEDULED},
            log_channel_id INTEGER, moderator_role_ids TEXT NOT NULL, fallback_channel_id INTEGER,
            rules_channel_id INTEGER, dm_fallback INTEGER NOT NULL, got_it_button INTEGER NOT NULL,
            flags_enabled INTEGER NOT NULL, language TEXT NOT NULL, retention_days INTEGER NOT NULL,
            last_case_number INTEGER NOT NULL, menus_owed INTEGER NOT NULL, removed_at INTEGER)""",
        f"""CREATE TABLE template_sets ({_RECORD},
            own TEXT NOT NULL, removed TEXT NOT NULL, pinned TEXT NOT NULL)""",
        f"""CREATE TABLE cases ({_CARDED},
            number INTEGER NOT NULL, subject TEXT, member_id INTEGER NOT NULL, moderator_id INTEGER,
            template_key TEXT NOT NULL, template_name TEXT NOT NULL, text TEXT NOT NULL, note TEXT NOT NULL,
            active_at INTEGER NOT NULL, state TEXT NOT NULL, facts TEXT NOT NULL, route TEXT,
            inbox_id INTEGER, inbox_parent_id INTEGER, failure TEXT NOT NULL, closed_by INTEGER,
            log_thread_id INTEGER, review_announced INTEGER NOT NULL, presence_checked INTEGER NOT NULL,
            archive_owed INTEGER NOT NULL, hinted_at INTEGER)""",
        f"""CREATE TABLE relays ({_SCHEDULED},
            case_id TEXT NOT NULL, source TEXT NOT NULL, author_id INTEGER, part INTEGER NOT NULL,
            state TEXT NOT NULL, origin_channel_id INTEGER, origin_id INTEGER)""",
        f"""CREATE TABLE flags ({_CARDED},
            member_id INTEGER, state TEXT NOT NULL, resolved_by INTEGER, case_number INTEGER)""",
        f"CREATE TABLE flag_votes ({_RECORD}, flag_id TEXT NOT NULL, flagger_id INTEGER NOT NULL)",
        f"CREATE TABLE notices ({_SCHEDULED}, title TEXT NOT NULL, text TEXT NOT NULL, actor_id INTEGER)",
    ),
    indexes=(
        *(Index(table, ("due_at",)) for table in ("servers", "cases", "relays", "flags", "notices")),
        *(
            Index(table, ("guild_id", "created_at"))
            for table in ("servers", "template_sets", "cases", "relays", "flags", "flag_votes", "notices")
        ),
        Index("cases", ("subject",), unique=True),
        Index("cases", ("message_id",)),
        Index("cases", ("member_id", "guild_id", "number")),
        Index("cases", ("moderator_id", "guild_id")),
        Index("cases", ("closed_by", "guild_id")),
        Index("cases", ("inbox_id", "active_at", "number")),
        Index("relays", ("case_id",)),
        Index("relays", ("author_id", "created_at")),
        Index("flags", ("member_id", "guild_id")),
        Index("flags", ("resolved_by", "guild_id")),
        Index("flag_votes", ("flag_id",)),
        Index("flag_votes", ("flagger_id", "guild_id")),
    ),
)
