"""What `backchannel doctor` checks. It never opens the gateway, so it is safe beside a running bot."""

from dataclasses import dataclass
from importlib import import_module
from typing import Literal

import discord

from bot.analysis_options import review_endpoint
from bot.app import intents_for, use_api_base
from bot.connecting import (
    check_token_shape,
    intents_advice,
    intents_switched_off,
    privileged_intents,
    refusals_explained,
)
from bot.databases import ephemeral_disk_warning, opened_database
from bot.extras import needs_extra
from bot.onboarding import invite_link
from bot.settings import Settings, load_settings
from migrations import FORMAT_VERSION
from reading.errors import BadInput


@dataclass(frozen=True)
class Finding:
    verdict: Literal["ok", "warning", "problem"]
    subject: str
    detail: str


async def check_up() -> list[Finding]:
    try:
        settings = load_settings()
    except BadInput as error:
        return [Finding("problem", "settings", str(error))]
    return [
        Finding("ok", "settings", "all are known and valid"),
        *await _store(settings),
        *_analysis(settings),
        *await _captions(settings),
        *await _review(settings),
        *await _discord(settings),
    ]


async def _store(settings: Settings) -> list[Finding]:
    try:
        async with opened_database(settings) as database:
            cases = await database.count("cases", [])
            findings = [
                Finding("ok", "store", f"{database.description}, format {FORMAT_VERSION}, {cases:,} cases")
            ]
    except BadInput as error:
        return [Finding("problem", "store", str(error))]
    if warning := ephemeral_disk_warning(settings):
        findings.append(Finding("warning", "store", warning))
    return findings


def _analysis(settings: Settings) -> list[Finding]:
    if not settings.analysis.enabled:
        return []
    try:
        with needs_extra("analysis"):
            import_module("cogs.monitoring.features")
            from analysis.scoring.backends import load_scorer

            load_scorer(settings.analysis.scorer, threads=1).score(["hello"])
    except BadInput as error:
        return [Finding("problem", "analysis", str(error))]
    except Exception as error:
        return [Finding("problem", "analysis", f"The scorer does not work ({error}): reinstall its model.")]
    return [Finding("ok", "analysis", f"the scorer '{settings.analysis.scorer}' loads and scores")]


async def _captions(settings: Settings) -> list[Finding]:
    if not settings.analysis.enabled:
        return []
    try:
        with needs_extra("analysis"):
            from bot.caption_checkup import check_caption_models

            results = await check_caption_models(settings)
    except BadInput as error:
        return [Finding("problem", "captions", str(error))]
    return [Finding(verdict, "captions", detail) for verdict, detail in results]


async def _review(settings: Settings) -> list[Finding]:
    if not settings.analysis.review_model:
        return []
    try:
        with needs_extra("analysis"):
            from bot.review_checkup import check_review_model

            verdict, detail = await check_review_model(review_endpoint(settings))
    except BadInput as error:
        return [Finding("problem", "review", str(error))]
    return [Finding(verdict, "review", detail)]


async def _discord(settings: Settings) -> list[Finding]:
    if not settings.token:
        return [
            Finding("problem", "token", "There is none: set DISCORD_TOKEN, or start the bot in a terminal.")
        ]
    intents = intents_for(settings)
    use_api_base(settings)
    try:
        check_token_shape(settings.token)
        async with discord.Client(intents=intents) as client:
            with refusals_explained(settings, intents):
                await client.login(settings.token)
            link = invite_link(client.application_id or 0, settings)
            token = Finding("ok", "token", f"logs in as {client.user}; invite: {link}")
            switched_off = intents_switched_off(intents, client.application_flags)
    except BadInput as error:
        return [Finding("problem", "token", str(error))]
    if switched_off:
        return [token, Finding("problem", "intents", intents_advice(switched_off))]
    return [
        token,
        Finding(
            "ok", "intents", f"privileged ones in use: {', '.join(privileged_intents(intents)) or 'none'}"
        ),
    ]
