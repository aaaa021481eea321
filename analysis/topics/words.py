"""Splits a message into the words that can name a subject."""

import re
from functools import cache

import stopwordsiso

# The start of a long message tells its subject, and a cap keeps memory and time per message flat.
_CHARACTERS_READ = 600
_MOST_WORDS = 30
_MARKUP = re.compile(r"```.*?(?:```|$)|https?://\S+|<[@#:a][^\s>]*>|[@#]\S+|:\w+:", re.DOTALL)
_WORD = re.compile(r"[\u3400-\u9fff]+|[^\W\d_\u3400-\u9fff](?:[^\W_\u3400-\u9fff]|'(?=\w))+")
_LAUGHTER = re.compile(r"(?:a?h[ae])+h?|l+o+l+|lmf?a+o+|xd+|(.)\1+|[哈呵嘿啊]+")
_CHAT_FILLER = """
    afaik alright bit bro btw bruh cool damn day doing dude feel fine gonna gotta guess guy guys haha hey hmm
    idea idk imo kinda lmk lot nah nice nope omg people pls plz pretty probably rofl sorry stuff thank thanks
    tho thx time tbh ugh wait wanna wow wtf y'all yall yea yeah yep yup
    一下 不是 东西 什么 哈哈 就是 感觉 有点 没有 现在 真的 知道 觉得 这个 这么 还是 那个
"""


def without_markup(text: str) -> str:
    """The start of a message, without code, links, mentions or emoji names."""
    return _MARKUP.sub(" ", text[:_CHARACTERS_READ].replace("’", "'"))


def content_words(text: str) -> list[str]:
    """Lower-cased, without markup, links, mentions or English and Chinese stop words."""
    stop_words = _stop_words()
    words: list[str] = []
    for word in _WORD.findall(without_markup(text).lower()):
        if word in stop_words:
            continue
        if "\u3400" <= word[0] <= "\u9fff":
            words += (part for part in _split_chinese(word) if len(part) > 1 and part not in stop_words)
        elif 2 < len(word) < 25:
            words.append(word.removesuffix("'s"))
    return [word for word in words[:_MOST_WORDS] if not _LAUGHTER.fullmatch(word)]


def _split_chinese(run: str) -> list[str]:
    # Its dictionary takes 33 MB, which a server with no Chinese should not pay.
    import rjieba

    words: list[str] = rjieba.cut(run)
    return words


@cache
def _stop_words() -> frozenset[str]:
    return frozenset(stopwordsiso.stopwords(["en", "zh"])) | frozenset(_CHAT_FILLER.split())
