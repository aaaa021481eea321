"""Turns settings into the analysis cog's options, and finds the key that seals held messages."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from bot.settings import Settings
from nudges.analysis_options import AnalysisOptions
from reading.errors import BadInput

if TYPE_CHECKING:
    from analysis.captions.endpoint import Endpoint

_KEY_FILE = "holds.key"
_OPENAI_DEFAULT_MODEL = "gpt-6-luna"


def analysis_options(settings: Settings) -> AnalysisOptions:
    analysis = settings.analysis
    return AnalysisOptions(
        enabled=analysis.enabled,
        key=_key(settings),
        scorer=analysis.scorer,
        threads=analysis.threads,
        caption_model=caption_model(settings),
        image_model=analysis.image_model,
        font_file=analysis.font_file and analysis.font_file.expanduser(),
        openai_base_url=settings.openai_base_url,
        openai_api_key=openai_key(settings),
        review_model=analysis.review_model,
        review_timeout_seconds=analysis.review_timeout_seconds,
        reviews_an_hour=analysis.reviews_an_hour,
        reviews_an_hour_per_server=analysis.reviews_an_hour_per_server,
    )


def openai_key(settings: Settings) -> str | None:
    return settings.openai_api_key.get_secret_value().strip() if settings.openai_api_key else None


def caption_model(settings: Settings) -> str | None:
    return settings.analysis.caption_model or (_OPENAI_DEFAULT_MODEL if openai_key(settings) else None)


def review_endpoint(settings: Settings) -> "Endpoint":
    """It needs the `analysis` extra."""
    from analysis.captions.endpoint import Endpoint

    analysis = settings.analysis
    if not analysis.review_model:
        raise BadInput(
            "Review needs a language model: name one in BACKCHANNEL_ANALYSIS__REVIEW_MODEL, "
            "and its service in OPENAI_BASE_URL."
        )
    address, key = settings.openai_base_url, openai_key(settings)
    return Endpoint(analysis.review_model, address, key, analysis.review_timeout_seconds)


def _key(settings: Settings) -> str | None:
    if settings.analysis.key is not None:
        return settings.analysis.key.get_secret_value().strip()
    if settings.mongodb_uri is not None:
        return None
    path = settings.data_dir / _KEY_FILE
    try:
        if (settings.analysis.enabled or settings.message_content_intent) and not path.exists():
            _make_key(path)
        return path.read_text(encoding="utf-8", errors="replace").strip() if path.exists() else None
    except OSError as error:
        raise BadInput(
            f"{path} cannot be used ({error.strerror}): make it readable, or set BACKCHANNEL_ANALYSIS__KEY."
        ) from error


def _make_key(path: Path) -> None:
    """The file appears whole, is its owner's alone, and never replaces another process's."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=path.parent, encoding="utf-8") as draft:
        print(secrets.token_urlsafe(32), file=draft, flush=True)
        os.fsync(draft.fileno())
        with suppress(FileExistsError):
            os.link(draft.name, path)
