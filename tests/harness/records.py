"""Stored records for tests, with every field that can be set."""

import dataclasses
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from nudges.alerts import Alert, LastAlert
from nudges.blocked_messages import BlockedMessage, BlockState
from nudges.cases import Case, Event, Kind, State
from nudges.channel_choices import ChannelChoices, Mode
from nudges.cooldowns import Cooldown
from nudges.flags import Flag, FlagState, FlagVote
from nudges.holds import HeldMessage, HeldPiece, Stage
from nudges.incident_parties import parties_in
from nudges.incident_steps import StepKind, new_step
from nudges.incidents import Incident, IncidentState
from nudges.limits import LimitUse
from nudges.notices import Notice
from nudges.relays import Relay, RelayState, Source
from nudges.routing import Route
from nudges.screens import Screen
from nudges.servers import Server
from nudges.tables import Scheduled, shard_key
from nudges.team_notes import TeamNote
from nudges.templates.library import TemplateSet
from nudges.templates.template import Template

NOW = datetime(2026, 3, 4, 5, 6, 7, 890123, tzinfo=UTC)
# As large as real ids, which neither a float nor a 32-bit integer can hold.
GUILD, MEMBER, MODERATOR = 1_400_000_000_000_000_001, 1_400_000_000_000_000_003, 1_400_000_000_000_000_005
FORMAT_2_KEY = "a key that only these fixtures use"


def make_case(number=1, guild_id=GUILD, **fields):
    defaults = {
        "id": f"{guild_id}-{number}",
        "shard_key": shard_key(guild_id),
        "created_at": NOW,
        "active_at": NOW,
        "channel_id": 11,
        "message_id": 1000 + number,
        "subject": f"{guild_id}:{number}",
        "member_id": MEMBER,
        "moderator_id": MODERATOR,
        "template_key": "gentle",
        "template_name": "Gentle reminder",
        "text": "Easy does it",
    }
    return Case(number=number, guild_id=guild_id, **defaults | fields)


def format_1_records(guild_id=GUILD, number=1, member_id=MEMBER, created_at=NOW):
    """By table. The fixtures of format 1 hold exactly these, so the defaults must never change."""
    key = f"{guild_id}-{number}"
    record = {"guild_id": guild_id, "created_at": created_at, "version": 2}
    scheduled = {**record, "shard_key": shard_key(guild_id), "due_at": NOW + timedelta(days=1), "attempts": 1}
    card = {"card_channel_id": 12, "card_id": 13, "revision": 4, "card_revision": 3, "names_hidden": True}
    case = make_case(
        number,
        member_id=member_id,
        note="'; DROP TABLE cases; -- $where 日本語 🙂",
        state=State.CLOSED,
        facts=(Event.MEMBER_REPLIED, Event.REVIEW_REQUESTED),
        route=Route.THREAD,
        inbox_id=14,
        inbox_parent_id=11,
        closed_by=MODERATOR,
        log_thread_id=13,
        review_announced=True,
        presence_checked=True,
        archive_owed=True,
        hinted_at=NOW,
        **scheduled,
        **card,
    )
    relay = {"source": Source.MEMBER_FORM, "state": RelayState.DONE, "origin_channel_id": 14, "origin_id": 15}
    flag = {
        "channel_id": 11,
        "message_id": 16,
        "state": FlagState.NUDGED,
        "resolved_by": MODERATOR,
        "case_number": 1,
    }
    channels = {"log_channel_id": 12, "fallback_channel_id": 17, "rules_channel_id": 18}
    choices = {
        "dm_fallback": False,
        "got_it_button": False,
        "flags_enabled": True,
        "language": "ja",
        "retention_days": 30,
    }
    own = (Template("mine", "Mine", "Hi {member}\n“quoted”"),)
    return {
        "cases": case,
        "relays": Relay(id=key, case_id=key, author_id=member_id, **relay, **scheduled),
        "flags": Flag(id=key, member_id=member_id, **flag, **scheduled, **card),
        "flag_votes": FlagVote(id=key, flag_id=key, flagger_id=19, **record),
        "notices": Notice(id=key, title="Template added", text="Mine", actor_id=MODERATOR, **scheduled),
        "template_sets": TemplateSet(
            id=str(guild_id), own=own, removed=("memes",), pinned=("mine",), **record
        ),
        "servers": Server(
            id=str(guild_id),
            moderator_role_ids=(MODERATOR, 20),
            last_case_number=1,
            **channels,
            **choices,
            **scheduled,
        ),
    }


def format_2_records(guild_id=GUILD, number=1, member_id=MEMBER, created_at=NOW):
    """As `format_1_records`, with the tables that format 2 added."""
    key = f"{guild_id}-{number}"
    record = {"id": key, "guild_id": guild_id, "created_at": created_at, "version": 2}
    scheduled = {**record, "shard_key": shard_key(guild_id), "due_at": NOW + timedelta(days=1), "attempts": 1}
    about = {"channel_id": 11, "message_id": 21, "member_id": member_id, **scheduled}
    card = {"card_channel_id": 12, "card_id": 22, "revision": 2, "card_revision": 1, "names_hidden": True}
    limits = {"anger_percent": 40, "fear_percent": 45, "hold_percent": 10, "cards_an_hour": 3}
    captions = {"caption_style": "tsukkomi", "caption_voice": "third", "caption_language": "zh"}
    letter = {"route": Route.THREAD, "inbox_id": 14, "inbox_parent_id": 11, "letter_id": 23}
    return format_1_records(guild_id, number, member_id, created_at) | {
        "channel_choices": ChannelChoices(
            mode=Mode.SUGGEST, sensitivity="high", exempt_role_ids=(20,), **limits, **captions, **record
        ),
        "incidents": Incident(
            tone="heated",
            state=IncidentState.HELD,
            has_card=True,
            active_at=NOW,
            resolved_by=MODERATOR,
            **card,
            **about,
        ),
        "holds": HeldMessage(
            subject=key,
            # Both were sealed with FORMAT_2_KEY.
            sealed=(
                "gAAAAABrKRuegxY1UdtaDXlCKjGUpdDt32EAxaB2padqW_gemVOJ1uZjQAAb1RHTs9iRJ5R1ZgXAYllIUBa67q3z"
                "uCcwvi7mS-e42Hd8Uq01C9tXty-S3TkecLECI2mXvEO-bFPUbwVGVZrx-nC4NwNxrhDldziI4XDutDFB_kt7DgV4"
                "OeQHy-V1mRn37tb2IBv7dioWFfSZwVAnVyORE1qa9JsPaxx4lbxvl4r908R60QsGlPzdZcflLzJEweBxupLcbZJu"
                "2N88NOHyrbEzBKstC_qOObqprB9nTQjaRZn6HKAa1MvnFO7USC_-FiGzXKcBM8pLG5la"
            ),
            stage=Stage.SUSPENDED,
            stage_since=NOW,
            is_revised=True,
            obstacle="The thread is locked.",
            letter_stage=Stage.ASKED,
            returned_after=24,
            **letter,
            **about,
        ),
        "held_pieces": HeldPiece(
            hold_id=key,
            number=0,
            sealed=(
                "gAAAAABrKRufhbBASE4_013Dp852qyp3_cWw--C1A1sKul5fkTUlhOoZtQYFgi2qYdAkLbxpkhVMp6wuFQoA2O0d"
                "LKkHQfZxPw=="
            ),
            **record,
        ),
        "cooldowns": Cooldown(
            ends_at=NOW, slowmode_seconds=30, slowmode_before=5, is_slowmode_set=True, **scheduled
        ),
    }


def format_3_records(guild_id=GUILD, number=1, member_id=MEMBER, created_at=NOW):
    """As `format_2_records`, with the fields and tables that format 3 added."""
    records = format_2_records(guild_id, number, member_id, created_at)
    records["channel_choices"] = replace(records["channel_choices"], review=True)
    _add_team_fields(records, member_id)
    _add_incident_fields(records, member_id)
    order = {"incident_id": records["incidents"].id, "ordered_by": MODERATOR}
    records["holds"] = replace(
        records["holds"], is_from_cooldown=True, released_by=MODERATOR, notice_owed=True, **order
    )
    records["cooldowns"] = replace(
        records["cooldowns"], ended_by=MODERATOR, slowmode_obstacle="Refused.", **order
    )
    records["servers"] = replace(records["servers"], second_chance_rule_ids=(GUILD + 30, 31))
    scheduled = {
        name: getattr(records["holds"], name)
        for name in ("id", "guild_id", "created_at", "version", "shard_key", "due_at", "attempts")
    }
    records["holds"] = replace(records["holds"], was_blocked=True, edit_of=37)
    records["screens"] = Screen(rule_id=32, stray_channel_ids=(33,), **scheduled)
    records["blocked_messages"] = BlockedMessage(
        channel_id=11,
        message_id=34,
        member_id=member_id,
        rule_ids=(31,),
        sealed=records["holds"].sealed,
        state=BlockState.POSTING,
        state_since=NOW,
        can_be_posted=False,
        resolved_by=MODERATOR,
        obstacle="The thread is locked.",
        route=Route.THREAD,
        inbox_id=14,
        inbox_parent_id=11,
        note_state=BlockState.ASKED,
        is_outcome_told=True,
        returned_after=35,
        copy_id=36,
        **scheduled,
    )
    return records


def _add_incident_fields(records, member_id):
    incident = records["incidents"] = replace(
        records["incidents"], template_key="personal", first_measure=IncidentState.HELD
    )
    (party,) = parties_in(incident, [(20, member_id), (21, member_id)], (), incident.created_at)
    step = new_step(incident, StepKind.CAPTION, MODERATOR, incident.created_at)
    records["incident_parties"] = replace(party, id=incident.id, version=2)
    records["incident_steps"] = replace(step, id=incident.id, version=2, attempts=1, message_id=27)


def _add_team_fields(records, member_id):
    for table in ("cases", "flags", "incidents"):
        records[table] = replace(records[table], claimed_by=MODERATOR)
    alerts = (LastAlert(Alert.FLAG, "16", 1_772_600_000),)
    changes = {
        "cases": {"kind": Kind.TIMEOUT, "timeout_until": NOW, "is_timeout_applied": True},
        "flags": {"telling_owed": True},
        "flag_votes": {
            "has_reason": True,
            "route": Route.THREAD,
            "inbox_id": 25,
            "inbox_parent_id": 11,
            "is_told": True,
        },
        "servers": {"alert_role_id": 20, "last_alerts": alerts, "welcome_channel_id": 11},
    }
    for table, fields in changes.items():
        records[table] = replace(records[table], **fields)
    scheduled = {
        field.name: getattr(records["notices"], field.name) for field in dataclasses.fields(Scheduled)
    }
    records["limit_uses"] = LimitUse(owner="0f" * 12, lapses_at=NOW, **scheduled)
    records["team_notes"] = TeamNote(
        member_id=member_id, author_id=MODERATOR, log_channel_id=12, message_id=26, **scheduled
    )


async def fill(store, records):
    for table, record in records.items():
        await getattr(store, table).insert(record)


async def contents(store):
    """By table, leaving out the empty ones."""
    found = {name: await table.find({}, order=["id"]) for name, table in vars(store).items()}
    return {name: records for name, records in found.items() if records}
