"""What the operator has chosen for analysis. It imports no model library."""

from dataclasses import dataclass, field
from pathlib import Path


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
