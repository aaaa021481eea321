"""Reduces Discord markup to what the author said."""

import re

PERSON = "@"
"""Stands for anyone mentioned, so that a name never sways a score."""

_CODE_BLOCK = re.compile(r"```(?:([\w+#-]{1,20})\n)?(.*?)```", re.DOTALL)
_LOOKS_LIKE_CODE = re.compile(r"[{}=;<>\\/\[\]_]|\w[(:]|\w\.\w| --?\w")
_QUOTE = re.compile(r"^ *>>> (?s:.*)|^ *>(?: |(?=[^\W_]{2}|I |[\"“'*])).*", re.MULTILINE)
_MASKED_LINK = re.compile(r"\[([^\[\]\n]{1,300})\]\(<?https?://[^\s()]*\)")
_UNSPOKEN = re.compile(r"<?https?://[!-~]+|<#\d+>|<t:-?\d+(?::\w)?>|</[\w -]{1,100}:\d+>")
_MENTION = re.compile(r"<@[!&]?\d+>")
_EMOJI = re.compile(r"<a?:(\w{1,64}):\d+>|(?<![A-Za-z0-9]):([A-Za-z]\w{1,63}):(?![0-9])")
_NAME_BREAK = re.compile(r"[_\d]+|(?<=[a-z])(?=[A-Z])")
_LINE_MARK = re.compile(r"^(?:#{1,3}|-#) ", re.MULTILINE)
_STYLE = re.compile(r"\|\||~~|`+")
# Stars must open before a word and close after one, so that "f**k this s**t" keeps its own.
_EMPHASIS = re.compile(r"(?<![\w*])(\*{1,3}|_{1,3})(?=[^\s*_])(.{1,300}?)(?<=[^\s*_])\1(?![\w*])")


def spoken_text(message: str) -> str:
    """Drop what the author only cites (quotes, code, links) and the marks around the rest."""
    text = _CODE_BLOCK.sub(_prose_of_block, message)
    own_words = _QUOTE.sub("", text)
    # A quote with no answer is the author's own line; otherwise ">" would hide any insult.
    text = own_words if own_words.strip() else re.sub(r"(?m)^ *>+", "", text)
    text = _UNSPOKEN.sub(" ", _MASKED_LINK.sub(r"\1", text))
    text = _EMOJI.sub(lambda match: spell_emoji(match[1] or match[2]), _MENTION.sub(f" {PERSON} ", text))
    return _EMPHASIS.sub(r"\2", _STYLE.sub("", _LINE_MARK.sub("", text)))


def spell_emoji(name: str) -> str:
    """One spelling for Unicode emoji, custom emoji and short codes, in words that the model knows."""
    return f" [ {_NAME_BREAK.sub(' ', name).strip()} ] "


def _prose_of_block(block: re.Match[str]) -> str:
    language, body = block.groups()
    return "\n" if language or _LOOKS_LIKE_CODE.search(body) else f" {body} "
