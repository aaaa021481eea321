"""The templates that every server starts with."""

from functools import cache

from nudges.languages import N_, translator
from nudges.templates.template import Template

_DEFAULTS = (
    Template(
        "gentle",
        N_("Gentle reminder"),
        N_(
            "Hi {member}, no rule is broken, but your message in {channel} came close to the line. "
            "Could you ease off a little? Thanks for helping keep this a good place to be."
        ),
    ),
    Template(
        "violation",
        N_("Against the rules"),
        N_(
            "Hi {member}, your message in {channel} goes against one of our rules. That is easy to miss, "
            "so please take a minute with {rules_channel}. Ask us if anything is unclear."
        ),
    ),
    Template(
        "off-topic",
        N_("Off topic"),
        N_(
            "Hi {member}, your message wandered a bit from what {channel} is for. No harm done! "
            "Could you carry on with it somewhere it fits better?"
        ),
    ),
    Template(
        "nsfw",
        N_("Not safe for work"),
        N_(
            "Hi {member}, your post in {channel} is a bit more explicit than people there expect. "
            "Would you edit or remove it? Thank you."
        ),
    ),
    Template(
        "heated",
        N_("Getting heated"),
        N_(
            "Hi {member}, things are getting tense in {channel}. It is fine to disagree, and a short break "
            "often helps. Could you step away for a few minutes?"
        ),
    ),
    Template(
        "personal",
        N_("Too personal"),
        N_(
            "Hi {member}, your message in {channel} may have hurt more than you meant it to. "
            "Could you keep to the idea and leave the person out of it?"
        ),
    ),
    Template(
        "wrong-channel",
        N_("Wrong channel"),
        N_(
            "Hi {member}, your message would get better answers outside {channel}. "
            "If you are not sure where it belongs, reply here and we will point the way."
        ),
    ),
    Template(
        "memes",
        N_("Memes"),
        N_(
            "Hi {member}, we like a good meme too, but in {channel} they can bury the conversation. "
            "Could you go easy on them there?"
        ),
    ),
    Template(
        "spoilers",
        N_("Spoilers"),
        N_(
            "Hi {member}, your message in {channel} gives away something that others may not have seen yet. "
            "Could you hide it behind a spoiler tag, like `||this||`?"
        ),
    ),
    Template(
        "self-promotion",
        N_("Self-promotion"),
        N_(
            "Hi {member}, it is great that you have something to share. We keep promotion out of {channel}, "
            "though, so please check {rules_channel} or ask us first."
        ),
    ),
    Template(
        "flooding",
        N_("Slow down"),
        N_(
            "Hi {member}, that was a lot of messages or pings at once in {channel}. "
            "Could you slow down a little, so that others get a turn?"
        ),
    ),
    Template(
        "private-info",
        N_("Private details"),
        N_(
            "Hi {member}, your message in {channel} seems to show personal details. "
            "Anyone there can read them, so it is safest to take them out."
        ),
    ),
    Template(
        "newcomer",
        N_("Newcomer"),
        N_(
            "Welcome to {server}, {member}! Every server has its own habits, and nobody knows them "
            "on day one. You will find ours in {rules_channel}. We are glad you are here."
        ),
    ),
    Template(
        "thanks",
        N_("Thank you"),
        N_(
            "Hi {member}, we saw your message in {channel} and wanted to say thank you. "
            "People like you make {server} a better place."
        ),
    ),
)

DEFAULT_KEYS = frozenset(template.key for template in _DEFAULTS)
# Praise is not a repeat offence, so the figures on repeats leave it out.
PRAISE_KEYS = frozenset({"thanks"})


@cache
def default_templates(language: str) -> tuple[Template, ...]:
    _ = translator(language)
    return tuple(Template(template.key, _(template.name), _(template.text)) for template in _DEFAULTS)
