"""What the operator has chosen for analysis. It is here so that a bot without analysis imports none of it."""

from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

REVIEW_TIMEOUT_SECONDS = 15
REVIEWS_AN_HOUR = 600
REVIEWS_AN_HOUR_PER_SERVER = 60


@dataclass(frozen=True, kw_only=True)
class AnalysisOptions:
    enabled: bool = False
    # Needed even when analysis is off, for as long as a held message is stored.
    key: str | None = field(default=None, repr=False)
    scorer: str = "builtin"
    threads: int | None = None
    caption_model: str | None = None
    image_model: str | None = None
    font_file: Path | None = None
    openai_base_url: str | None = None
    openai_api_key: str | None = field(default=None, repr=False)
    review_model: str | None = None
    review_timeout_seconds: float = REVIEW_TIMEOUT_SECONDS
    reviews_an_hour: int = REVIEWS_AN_HOUR
    reviews_an_hour_per_server: int = REVIEWS_AN_HOUR_PER_SERVER

    @property
    def review_host(self) -> str | None:
        """Where excerpts go, as members are told. The rest of the address may hold a secret."""
        if not (self.enabled and self.review_model):
            return None
        return urlsplit(self.openai_base_url or "https://api.openai.com").hostname
