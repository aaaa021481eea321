"""The languages that members can be addressed in, through gettext catalogues."""

import gettext
import io
from collections.abc import Callable
from functools import cache
from importlib import resources

LANGUAGES = {
    "en": "English",
    "es": "Español",
    "pt": "Português",
    "de": "Deutsch",
    "fr": "Français",
    "ja": "日本語",
    "ko": "한국어",
    "zh": "中文",
}

Translate = Callable[[str], str]


def N_(message: str) -> str:
    """Marks a sentence for the catalogues, to be translated where it is used."""
    return message


def nearest_language(locale: str) -> str:
    """Our language for a Discord locale such as `pt-BR`."""
    language = locale.split("-")[0]
    return language if language in LANGUAGES else "en"


@cache
def translator(language: str) -> Translate:
    if language == "en" or language not in LANGUAGES:
        return gettext.NullTranslations().gettext
    from babel.messages import mofile, pofile

    # Compiled on first use, so that the .po files are the only copy to keep true.
    compiled = io.BytesIO()
    with resources.files("nudges").joinpath(f"locale/{language}.po").open("rb") as source:
        mofile.write_mo(compiled, pofile.read_po(source))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled).gettext
