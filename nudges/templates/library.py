"""One server's templates: the defaults, with its own changes on top."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from nudges.errors import Refusal
from nudges.servers import Server
from nudges.tables import After, Record, Table, change
from nudges.templates.defaults import DEFAULT_KEYS, default_templates
from nudges.templates.template import Template
from nudges.text import plain, shorten

TEMPLATE_LIMIT = 200
# discord.py allows five message menus a server, and flagging takes one.
PIN_LIMIT = 4
_PAGE = 100


@dataclass(frozen=True, kw_only=True, slots=True)
class TemplateSet(Record):
    """One record for the whole server, so that an import is all or nothing on any database."""

    own: tuple[Template, ...] = ()
    removed: tuple[str, ...] = ()
    pinned: tuple[str, ...] = ()

    def templates(self, language: str) -> list[Template]:
        merged = {template.key: template for template in (*default_templates(language), *self.own)}
        return [template for key, template in merged.items() if key not in self.removed]

    def named(self, wanted: str, language: str) -> Template:
        """By key or, since a phone may send what was typed and not what was picked, by name."""
        templates = self.templates(language)
        wanted = wanted.strip()
        matches = [t for t in templates if t.key == wanted.lower()] or [
            t for t in templates if t.name.casefold() == wanted.casefold()
        ]
        if not matches:
            raise Refusal(
                f"There is no template called “{shorten(plain(wanted), 60)}”. "
                "Pick one of the suggestions, or see `/template list`."
            )
        return matches[0]

    def with_saved(self, templates: Sequence[Template], language: str) -> "TemplateSet":
        own = {template.key: template for template in (*self.own, *templates)}
        saved_keys = {template.key for template in templates}
        # An unchanged default is not stored, so it goes on following the server's language.
        defaults = default_templates(language)
        changed = replace(
            self,
            own=tuple(template for template in own.values() if template not in defaults),
            removed=tuple(key for key in self.removed if key not in saved_keys),
        )
        if len(changed.templates(language)) > TEMPLATE_LIMIT:
            raise Refusal(
                f"A server can have {TEMPLATE_LIMIT} templates. Remove some with `/template remove`."
            )
        return changed

    def with_added(self, template: Template, language: str) -> "TemplateSet":
        for other in self.templates(language):
            if other.key == template.key or other.name.casefold() == template.name.casefold():
                raise Refusal(
                    f"That name is too like “{plain(other.name)}”. Choose another, or use `/template edit`."
                )
        return self.with_saved([template], language)

    def without(self, key: str, language: str) -> "TemplateSet":
        if len(self.templates(language)) == 1:
            raise Refusal("That is the last template. Add another before you remove it.")
        return replace(
            self,
            own=tuple(template for template in self.own if template.key != key),
            removed=(*self.removed, key) if key in DEFAULT_KEYS else self.removed,
            pinned=tuple(pin for pin in self.pinned if pin != key),
        )

    def with_default(self, key: str) -> "TemplateSet":
        return replace(
            self,
            own=tuple(template for template in self.own if template.key != key),
            removed=tuple(other for other in self.removed if other != key),
        )

    def with_pin(self, key: str, *, pinned: bool) -> "TemplateSet":
        if (key in self.pinned) == pinned:
            return self
        if not pinned:
            return replace(self, pinned=tuple(pin for pin in self.pinned if pin != key))
        if len(self.pinned) >= PIN_LIMIT:
            raise Refusal(f"The menu has room for {PIN_LIMIT} pins. Free one with `/template unpin`.")
        return replace(self, pinned=(*self.pinned, key))


class Library:
    def __init__(self, table: Table[TemplateSet]) -> None:
        self._table = table

    async def get(self, server: Server) -> TemplateSet:
        return await self._table.get(server.id) or _untouched(server, server.created_at)

    async def servers_with_pins(self) -> set[int]:
        found: set[int] = set()
        last_id = ""
        while page := await self._table.find({"id": After(last_id)}, order=["id"], limit=_PAGE):
            found |= {templates.guild_id for templates in page if templates.pinned}
            last_id = page[-1].id
        return found

    async def update(
        self, server: Server, edit: Callable[[TemplateSet], TemplateSet], now: datetime
    ) -> TemplateSet:
        while True:
            if stored := await change(self._table, server.id, edit):
                return stored
            await self._table.insert(_untouched(server, now))


def _untouched(server: Server, now: datetime) -> TemplateSet:
    return TemplateSet(id=server.id, guild_id=server.guild_id, created_at=now)
