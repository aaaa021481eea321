"""The template editor and its preview."""

import discord

from cogs.nudges.sending import preview_embed
from cogs.nudges.targets import Target
from cogs.platform.access import member_of
from cogs.platform.components import action_id, form, text_field
from nudges.servers import Server
from nudges.templates.template import NAME_LIMIT, PLACEHOLDER_LIST, TEXT_LIMIT, Template


def editor_form(template: Template | None) -> discord.ui.Modal:
    key, name, text = (template.key, template.name, template.text) if template else ("", None, None)
    return form(
        "Edit template" if template else "New template",
        action_id("template", key),
        text_field(
            "Name", name="name", hint="Only moderators see it.", limit=NAME_LIMIT, default=name, short=True
        ),
        text_field("Text", hint=f"You can use {PLACEHOLDER_LIST}", limit=TEXT_LIMIT, default=text),
    )


def template_preview(interaction: discord.Interaction, server: Server, template: Template) -> discord.Embed:
    as_if_theirs = Target(
        channel_id=interaction.channel_id or 0,
        message_id=interaction.id,
        member_id=interaction.user.id,
        quote="",
    )
    return preview_embed(member_of(interaction).guild, server, template, as_if_theirs)
