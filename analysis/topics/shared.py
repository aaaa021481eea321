"""The subjects that several people have named. These alone are fit to show as a topic."""

import re
from collections import defaultdict
from collections.abc import Sequence

from analysis.chat.message import ChatMessage
from analysis.topics.noun_phrases import language_of, noun_phrases, uses
from analysis.topics.words import without_markup

_FEWEST_PEOPLE = 3
_FEWEST_AS_A_NOUN = 2
_MOST_CANDIDATES = 30
_SENTENCE_END = re.compile(r"[.!?\n]+")
_WORD = re.compile(r"[^\W\d_]+")
# Video comments carry labels and the names of stickers in brackets.
_TAG = re.compile(r"【[^】]{1,12}】|\[[^\]]{1,12}\]|^\s*[（(][^）)]{1,6}[）)]")
_HONORIFIC = "(?:さん|くん|君|ちゃん|様|氏| ?님| ?씨)"


def shared_phrases(messages: Sequence[ChatMessage]) -> list[str]:
    """Noun phrases that three people used, the best first. Nothing here checks that they are polite."""
    texts = [_TAG.sub(" ", without_markup(message.text)) for message in messages]
    language = language_of(texts)
    said = [(message.author, text) for message, text in zip(messages, texts, strict=True)]
    as_a_noun: defaultdict[str, set[str]] = defaultdict(set)
    for author, text in said:
        for phrase in noun_phrases(text, language):
            as_a_noun[phrase].add(author or _setting(phrase, text))
    candidates = sorted(as_a_noun, key=lambda phrase: (-len(as_a_noun[phrase]), phrase))[:_MOST_CANDIDATES]
    names = set() if language == "de" else _proper_nouns(texts)
    people = {
        phrase: len({author or _setting(phrase, text) for author, text in said if uses(text, phrase)})
        for phrase in candidates
        if len(as_a_noun[phrase]) >= _FEWEST_AS_A_NOUN
        and names.isdisjoint(phrase.split())
        and not re.search(re.escape(phrase) + _HONORIFIC, "\n".join(texts))
    }
    shared = [phrase for phrase, count in people.items() if count >= _FEWEST_PEOPLE]
    whole = [phrase for phrase in shared if not any(phrase != other and phrase in other for other in shared)]
    return sorted(whole, key=lambda phrase: (-people[phrase], -len(phrase)))


def _setting(phrase: str, text: str) -> str:
    """Stands for an unknown writer. Viewers copy lyrics and catchphrases, and all the copies count as one."""
    before, _, after = "".join(_WORD.findall(text.lower())).partition("".join(_WORD.findall(phrase.lower())))
    # About a word either side.
    return f"{before[-6:]} {after[:6]}" if phrase[0] < "\u3040" else f"{before[-1:]} {after[:2]}"


def _proper_nouns(texts: Sequence[str]) -> set[str]:
    """Capitals are the only sign that an absent person is meant; losing "Minecraft" is the price."""
    inside: set[str] = set()
    opening: set[str] = set()
    plain: set[str] = set()
    for text in texts:
        for sentence in _SENTENCE_END.split(text):
            for position, word in enumerate(_WORD.findall(sentence)):
                if word[0].isupper() and not word.isupper():
                    (inside if position else opening).add(word.lower())
                else:
                    plain.add(word.lower())
    return inside | (opening - plain)
