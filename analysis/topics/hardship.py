"""Notices talk of loss, illness, money trouble or despair, which nobody should be steered away from."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files

_CHARACTERS_READ = 600
_SORROWS = ("sadness", "grief", "fear", "nervousness", "caring")
_SORROWFUL = 0.3
# Each is often harmless, so it takes a second sign.
_HINT = re.compile(
    r"\b(?:ambulance|anxi\w+|cancer|cr(?:ied|ying)|debts?|depress\w+|diagnos[ie]s|doctors?|grief|hospital|hugs?"
    r"|illness|landlord|lonely|medication|meds|nurses?|oncolog\w+|rehab|rent|savings|so sorry|sober|surgery"
    r"|therap\w+|unemploy\w+|vet|hang in there|thinking of you|here for you|here if you|stay strong)\b",
    re.IGNORECASE,
)
_FEWEST_SIGNS = 2


def speaks_of_hardship(text: str) -> bool:
    """By its words, in any of the bot's languages. Condolences count, since they answer hardship."""
    return bool(_wording().search(text[:_CHARACTERS_READ].lower().replace("’", "'")))


def is_hardship(texts: Iterable[str], emotions: Iterable[Mapping[str, float]] = ()) -> bool:
    """Whether a stretch of talk may be about hardship. It errs towards yes, to keep it from being steered."""
    said = list(texts)
    signs = sum(sum(scores.get(name, 0.0) for name in _SORROWS) >= _SORROWFUL for scores in emotions)
    signs += sum(bool(_HINT.search(text, 0, _CHARACTERS_READ)) for text in said)
    return signs >= _FEWEST_SIGNS or any(map(speaks_of_hardship, said))


@cache
def _wording() -> re.Pattern[str]:
    rows = files(__package__).joinpath("hardship.txt").read_text("utf-8").splitlines()
    patterns = [row for row in rows if row and not row.startswith("#")]
    # Chinese, Japanese and Korean have no word edges for `\b` to find.
    unspaced = [pattern for pattern in patterns if max(pattern) >= "\u3040"]
    spaced = [pattern for pattern in patterns if max(pattern) < "\u3040"]
    return re.compile("|".join([rf"\b(?:{'|'.join(spaced)})\b", *unspaced]))
