"""Discord's markdown as HTML, for one reader. Whatever is not markdown stays text."""

import re
from collections.abc import Callable
from html import escape
from itertools import groupby

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline

# Given "@", "@&" or "#" and an id, the name that this reader would see.
Namer = Callable[[str, int], str]

_TAG = re.compile(
    r"<(?:(?P<sigil>@&|@|#)!?(?P<id>\d{1,20})|t:(?P<unix>\d{1,11})(?::(?P<style>\w))?"
    r"|(?P<command>/[\w -]+):\d+)>"
)
_SPOILER = re.compile(r"\|\|(.+?)\|\|", re.DOTALL)
_FENCED = re.compile(r"```(?:\w*\n)?(.+?)\n?```\n?", re.DOTALL)
_LINE_STARTS = {"> ": "blockquote", "-# ": "small", "# ": "h3", "## ": "h3", "### ": "h3"}


def to_html(text: str, name: Namer) -> str:
    return "".join(
        f"<pre>{escape(part)}</pre>" if number % 2 else _lines(part, name)
        for number, part in enumerate(_FENCED.split(text))
    )


def _lines(text: str, name: Namer) -> str:
    """Discord goes line by line, where CommonMark would let a quote run on."""
    blocks = []
    for start, lines in groupby(text.splitlines(), _start_of):
        inner = "\n".join(re.sub(r"^[-*] ", "• ", line.removeprefix(start)) for line in lines)
        tag = _LINE_STARTS.get(start, "p")
        blocks.append(f"<{tag}>{_PARSER.renderInline(inner, {'name': name})}</{tag}>")
    return "".join(blocks)


def _start_of(line: str) -> str:
    return next((start for start in _LINE_STARTS if line.startswith(start)), "")


def _discord_syntax(state: StateInline, silent: bool) -> bool:
    match = _TAG.match(state.src, state.pos, state.posMax) or _SPOILER.match(
        state.src, state.pos, state.posMax
    )
    if match is None:
        return False
    if not silent:
        state.push("html_inline", "", 0).content = _element(match, state.env["name"])
    state.pos = match.end()
    return True


def _element(match: re.Match[str], name: Namer) -> str:
    if match.re is _SPOILER:
        return f'<span class="spoiler" tabindex="0">{_PARSER.renderInline(match[1], {"name": name})}</span>'
    if match["unix"]:
        return f'<time data-unix="{match["unix"]}" data-style="{match["style"] or "f"}"></time>'
    if match["command"]:
        return f'<span class="mention">{escape(match["command"])}</span>'
    link = f' data-channel="{match["id"]}"' if match["sigil"] == "#" else ""
    return f'<span class="mention"{link}>{escape(name(match["sigil"], int(match["id"])))}</span>'


def _parser() -> MarkdownIt:
    parser = MarkdownIt("zero", {"linkify": True})
    parser.enable(["autolink", "backticks", "emphasis", "escape", "link", "linkify", "strikethrough"])
    if parser.linkify:
        parser.linkify.set({"fuzzy_link": False, "fuzzy_email": False})
    parser.inline.add_terminator_char("|")
    parser.inline.ruler.before("text", "discord", _discord_syntax)
    return parser


_PARSER = _parser()
