"""Tells which column of a table, or which key of a JSON object, plays which role."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from reading.errors import BadInput

REQUIRED = ("author", "time", "text")
OPTION_ROLES = (*REQUIRED, "date", "id", "channel", "reply_to", "toxic")

# Compared without case, spaces or punctuation, so `author.id`, `Author ID` and `author_id` are one name.
# The better name comes first.
_NAMES = {
    "author_id": "authorid authoruserid userid senderid fromid memberid speakerid uid",
    "author": "authorusername author authorname username userusername user sender sendername "
    "senderusername from fromname speaker speakername member membername poster sentby authortag usertag "
    "handle nick autor auteur autore benutzer absender usuario utilisateur автор 作者 用户 用户名 发送者",
    "shown_name": "authornickname authornick membernick authorglobalname authordisplayname "
    "userdisplayname userglobalname displayname globalname nickname authorname",
    "any_name": "name",
    "time": "timestamp datetime createdat time timestamputc datetimeutc dateutc timeutc sentat postedat "
    "publishedat createdtimestamp createdutc created createdon createddate createdtime creationdate sent "
    "posted datesent timesent senttime sentdate sendtime messagetimestamp messagetime dateandtime "
    "timestampms unixtime unixtimestamp epoch ts when zeit uhrzeit zeitstempel heure hora ora время 时间",
    "date": "date messagedate day datum fecha дата 日期",
    "text": "content text message messagecontent messagetext contents body msg messagebody",
    "other_text": "cleancontent comment commenttext chat chatmessage utterance messages inhalt nachricht "
    "texte contenu mensaje texto contenido mensagem conteúdo messaggio testo сообщение текст 内容 消息",
    "id": "messageid msgid id",
    "channel_id": "channelid conversationid roomid",
    "channel": "channelname channel room conversation",
    "channel_topic": "channeltopic",
    "reply_to": "replyto replytoid replytomessageid messagereferencemessageid referencemessageid "
    "referencedmessageid inreplyto inreplytoid",
    "reference_type": "messagereferencetype referencetype",
    "mentions": "mentions",
    "type": "type messagetype",
    "is_bot": "authorbot authorisbot userbot userisbot isbot bot",
    "is_system": "authorsystem",
    "toxic": "toxic istoxic",
}
_OWN_NAMES = {
    "author": "author",
    "shown_name": "authorname",
    "channel_id": "channel",
    "reply_to": "replyto",
    "channel_topic": "channeltopic",
    **{role: role for role in ("id", "time", "date", "text", "mentions", "toxic")},
}
_STAND_INS = {
    "author": ("author", "author_id", "shown_name", "any_name"),
    "time": ("time", "date"),
    "text": ("text", "other_text"),
}
_REMARK = re.compile(r"\(.*\)\s*$")
_MENTION_COLUMN = re.compile(r"mentions\d+id")
_PACKAGE = {"id", "timestamp", "contents", "attachments"}
_MOST_NAMED = 20

Roles = Mapping[str, Sequence[str]]
"""For each role, the columns that can play it, the best first."""
Choices = tuple[tuple[str, str], ...]
"""Pairs of a role and a column, as `--column` gives them."""


def parse_choices(options: Iterable[str]) -> dict[str, str]:
    """Reads `--column` options, each `ROLE=NAME`."""
    choices = {}
    for option in options:
        for pair in re.split(rf",\s*(?=(?:{'|'.join(OPTION_ROLES)})=)", option):
            role, _, column = (part.strip() for part in pair.partition("="))
            if role.lower() not in OPTION_ROLES or not column:
                raise BadInput(
                    f"--column {pair} is not ROLE=NAME: write it like --column author=Sender, "
                    f"with one of the roles {', '.join(OPTION_ROLES)}."
                )
            choices[role.lower()] = column
    return choices


@lru_cache(maxsize=64)
def find_roles(columns: tuple[str, ...], choices: Choices = (), *, may_be_ours: bool = False) -> Roles:
    """In our own format, which `may_be_ours` allows, keys such as `type` and `bot` mean nothing."""
    chosen = {role: [c for c in columns if _is_named(c, name, columns)] for role, name in choices}
    by_name: dict[str, list[str]] = {}
    for column in columns:
        if not any(column in taken for taken in chosen.values()):
            by_name.setdefault(plain_name(column), []).append(column)
    is_ours = may_be_ours and not choices and all(role in by_name for role in REQUIRED)
    roles = {
        role: [column for name in names.split() for column in by_name.get(name, ())]
        for role, names in (_OWN_NAMES if is_ours else _NAMES).items()
    }
    roles["mention"] = [c for name in filter(_MENTION_COLUMN.fullmatch, by_name) for c in by_name[name]]
    if "content" in by_name and not is_ours and ("author" in by_name or roles["author_id"]):
        roles["text"] = by_name["content"]  # Discord's own word for it.
    for role, named in chosen.items():
        displaced = ("channel_id",) if role == "channel" else _STAND_INS.get(role, ())
        roles |= {other: [] for other in displaced if other != "date"} | {role: named}
    roles["date"] = chosen.get("date", roles.get("date", []))
    return {role: named for role, named in roles.items() if named}


def missing_roles(roles: Roles) -> list[str]:
    return [role for role in REQUIRED if not any(each in roles for each in _STAND_INS[role])]


def complaint_about(columns: Sequence[str], roles: Roles, choices: Choices, *, noun: str) -> str | None:
    """What stops these columns from being read, and the cure. `noun` is "column" or "key"."""
    for role, name in choices:
        if role in REQUIRED and role not in roles:
            return f"there is no {noun} “{name}” among {listed(columns)}; correct --column {role}="
    if missing := missing_roles(roles):
        options = " ".join(f"--column {role}=NAME" for role in missing)
        return f"no {noun} is plainly the {' or '.join(missing)} among {listed(columns)}; add {options}"
    for role in REQUIRED:
        rivals = roles.get(role, ())
        if len(rivals) > 1 and (
            role == "text" or plain_name(rivals[0]) == plain_name(rivals[1]) != "username"
        ):
            return (
                f"the {role} could be {listed(rivals[:2], ' or ')} among {listed(columns)}; "
                f"remove one, or add --column {role}=NAME"
            )
    return None


def is_data_package(columns: Iterable[str]) -> bool:
    return {"timestamp", "contents"} <= set(map(plain_name, columns)) <= _PACKAGE


def listed(columns: Sequence[str], joiner: str = ", ") -> str:
    names = [repr(column[:40]) for column in columns if column]
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return joiner.join(names[:_MOST_NAMED]) + more or "none"


def plain_name(column: str) -> str:
    return "".join(
        filter(str.isalnum, _REMARK.sub("", unicodedata.normalize("NFKC", column[:80])).casefold())
    )


def _is_named(column: str, name: str, columns: Sequence[str]) -> bool:
    return column == name if name in columns else column.strip().casefold() == name.strip().casefold()
