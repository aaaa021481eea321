import re

import pytest

from nudges.languages import LANGUAGES, nearest_language, translator
from nudges.templates.defaults import default_templates
from nudges.templates.template import checked_template
from scripts import catalogues

TRANSLATED = sorted(LANGUAGES.keys() - {"en"})


@pytest.fixture(scope="module")
def sentences():
    return catalogues.sentences()


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_sentence_is_translated_with_its_placeholders(language, sentences):
    catalogue = catalogues.read(language)
    assert set(catalogue) == set(sentences), "Run scripts/catalogues.py, then fill in the new sentences."
    for sentence in sentences:
        assert catalogue[sentence] == translator(language)(sentence) != ""
        assert sorted(re.findall(r"\{\w+\}", catalogue[sentence])) == sorted(re.findall(r"\{\w+\}", sentence))


@pytest.mark.parametrize("language", LANGUAGES)
def test_translations_fit_discords_limits(language):
    _ = translator(language)
    assert len(_("Flag for moderators")) <= 32 and len(_("Reply to the moderators")) <= 45
    templates = default_templates(language)
    assert [checked_template(**vars(template)) for template in templates] == list(templates)
    assert len({template.name for template in templates}) == len(templates) >= 12


def test_discord_locales_map_to_ours():
    assert [nearest_language(locale) for locale in ("pt-BR", "zh-TW", "es-419", "fi")] == [
        "pt",
        "zh",
        "es",
        "en",
    ]
