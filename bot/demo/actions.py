"""What a visitor can do on the page. Each is what that person's Discord app would send."""

from collections.abc import Awaitable, Callable
from typing import Any

import simcord
from simcord.components import walk_components

from bot.demo import fields, screen
from bot.demo.visitor import Json, Visitor
from nudges.errors import Refusal

_BLOCK_MESSAGE = 1
# Time passes only when someone writes or skips ahead, so a hold waits while the visitor looks round.
_SECONDS_TO_WRITE = 3
_SECONDS_SKIPPED = 120


class Actions:
    """Each takes the page's request, and may give it something to show besides the channel."""

    def __init__(self, visitor: Visitor, channel: simcord.ChannelHandle, forms: dict[int, Any]) -> None:
        self._visitor, self._channel, self._forms = visitor, channel, forms
        self._env, self._person = visitor.stage.env, visitor.person
        # In a direct message they act as a user, not as a member of the server.
        self._actor: Any = visitor.person if channel.guild else visitor.person.user

    def named(self, name: str) -> Callable[[Json], Awaitable[Json | None]]:
        offered = (
            self.write,
            self.edit,
            self.delete,
            self.press,
            self.choose,
            self.submit,
            self.message_menu,
            self.user_menu,
            self.options,
            self.suggest,
            self.command,
            self.skip_ahead,
        )
        return {action.__name__: action for action in offered}[name]

    async def write(self, asked: Json) -> Json | None:
        await self._env.advance_time(_SECONDS_TO_WRITE)
        if self._channel.guild is None:
            await self._person.send_dm(asked["text"])
            return None
        before = len(self._env.backend.transcript)
        earlier = self._message(asked) if asked.get("message") else None
        await self._person.send(self._channel, asked["text"], reply_to=earlier)
        for _, event, payload in self._env.backend.transcript[before:]:
            if event == "AUTO_MODERATION_ACTION_EXECUTION" and payload["action"]["type"] == _BLOCK_MESSAGE:
                note = (payload["action"].get("metadata") or {}).get("custom_message")
                return {"blocked": {"text": asked["text"], "note": note}}
        return None

    async def edit(self, asked: Json) -> None:
        await self._actor.edit(self._message(asked), asked["text"])

    async def delete(self, asked: Json) -> None:
        message = self._message(asked)
        if message.ephemeral:
            self._env.backend.delete_message(message.channel_id, message.id)
        else:
            await self._actor.delete(message)

    async def press(self, asked: Json) -> Json | None:
        return self._answer(await self._actor.click(self._message(asked), custom_id=asked["control"]))

    async def choose(self, asked: Json) -> Json | None:
        message = self._message(asked)
        for menu in walk_components(message.components):
            if menu.get("custom_id") == asked["control"]:
                values = fields.of_input(self._visitor, menu, menu).read(asked["values"])
                return self._answer(await self._actor.select(message, values, custom_id=asked["control"]))
        raise Refusal("That menu is gone.")

    async def submit(self, asked: Json) -> Json | None:
        opened = self._forms.get(self._person.id)
        if opened is None:
            raise Refusal("That form has closed. Open it again.")
        values = fields.read_all(fields.of_form(self._visitor, opened.modal), asked["values"])
        await self._env.advance_time(_SECONDS_TO_WRITE)
        return self._answer(await self._actor.submit_modal(opened, values))

    async def message_menu(self, asked: Json) -> Json | None:
        return self._answer(
            await self._person.context_menu(self._channel, asked["name"], self._message(asked))
        )

    async def user_menu(self, asked: Json) -> Json | None:
        member: Any = self._visitor.entities("user")[asked["user"]]
        return self._answer(await self._person.context_menu(self._channel, asked["name"], member))

    async def options(self, asked: Json) -> Json | None:
        """A command that takes none runs at once."""
        if options := self._options(asked):
            return {"options": [option.for_page() for option in options]}
        return await self.command({**asked, "values": {}})

    async def suggest(self, asked: Json) -> Json:
        found = await self._person.autocomplete(self._channel, asked["name"], asked["option"], asked["text"])
        return {"suggestions": [{"value": str(c["value"]), "label": c["name"]} for c in found]}

    async def command(self, asked: Json) -> Json | None:
        values = fields.read_all(self._options(asked), asked["values"])
        return self._answer(await self._person.slash(self._channel, asked["name"], **values))

    async def skip_ahead(self, asked: Json) -> Json:
        await self._env.advance_time(_SECONDS_SKIPPED)
        return {"notice": f"{_SECONDS_SKIPPED // 60} minutes have passed."}

    def _message(self, asked: Json) -> simcord.ResponseMessage:
        return self._visitor.message(self._channel, asked["message"])

    def _options(self, asked: Json) -> list[fields.Field]:
        command = screen.slash_commands(self._visitor, self._channel).get(asked["name"])
        if command is None:
            raise Refusal(f"{self._person.name} has no /{asked['name']} here.")
        return [fields.of_option(self._visitor, option) for option in command.get("options") or ()]

    def _answer(self, result: simcord.InteractionResult) -> Json | None:
        if not result.acknowledged:
            raise Refusal("This interaction failed.")
        if result.modal is None:
            return None
        self._forms[self._person.id] = result
        return {"form": screen.form(self._visitor, result.modal)}
