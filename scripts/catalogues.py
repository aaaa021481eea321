"""Brings nudges/locale/*.po into line with the source: new sentences are added empty, unused ones go."""

from pathlib import Path

from babel.messages import Catalog, extract, pofile

from nudges.languages import LANGUAGES

ROOT = Path(__file__).resolve().parents[1]
_HEADER = "# What members read in Backchannel. This translation is model-written; corrections are welcome.\n#"


def sentences() -> list[str]:
    sources = sorted(path for room in ("bot", "cogs", "nudges") for path in (ROOT / room).rglob("*.py"))
    found = (entry[1] for path in sources for entry in extract.extract_from_file("python", path))
    return list(dict.fromkeys(sentence for sentence in found if isinstance(sentence, str)))


def path_of(language: str) -> Path:
    return ROOT / "nudges" / "locale" / f"{language}.po"


def read(language: str) -> dict[str, str]:
    if not path_of(language).exists():
        return {}
    with path_of(language).open("rb") as file:
        return {str(message.id): str(message.string) for message in pofile.read_po(file) if message.id}


def write(language: str, translations: dict[str, str]) -> None:
    catalog = Catalog(language)
    for sentence in sentences():
        catalog.add(sentence, translations.get(sentence, ""))
    with path_of(language).open("wb") as file:
        # Babel's own header would name a translator who does not exist.
        header = (
            f'msgid ""\nmsgstr ""\n"Language: {language}\\n"\n"Content-Type: text/plain; charset=utf-8\\n"'
        )
        file.write(f"{_HEADER}\n{header}\n\n".encode())
        pofile.write_po(file, catalog, width=0, omit_header=True)


if __name__ == "__main__":
    for code in LANGUAGES.keys() - {"en"}:
        write(code, read(code))
