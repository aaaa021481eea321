"""Which chat earns a card, without review: python -m benchmarks.engine.quality --data DIR"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from analysis.chat.files import ChatMessage
from analysis.engine import Sensitivity, Tone
from analysis.engine.decision import FITTED
from analysis.replay import replay
from analysis.scoring.scores import Scorer
from benchmarks.engine.corpus import CALM_CHANNELS, messages_in, option_parser
from training.decision import corpus
from training.decision.score_cache import CachedScorer
from training.decision.trial import heated_cards, try_at_rate, try_out

_LONGEST_CHAT_LINE = 300


def calm_channel(path: Path, scorer: Scorer) -> None:
    messages = messages_in(path)
    print(f"{path.name}: {len(messages):,} messages")
    for sensitivity in Sensitivity:
        cards = len(heated_cards(messages, scorer, sensitivity))
        print(f"  {sensitivity:7}{1000 * cards / len(messages):.2f} cards per 1,000 ({cards})", flush=True)


def labelled(name: str, threads: Sequence[corpus.Thread], scorer: Scorer) -> None:
    labels = [thread.deserves_card for thread in threads]
    print(f"{name}: {labels.count(True)} with an attack, {labels.count(False)} calm")
    for sensitivity in Sensitivity:
        print(f"  {sensitivity:7}{try_out(threads, scorer, sensitivity)}")
    print(f"  moved  {try_at_rate(threads, scorer, FITTED, 0.03)}", flush=True)


def after(chat: Sequence[ChatMessage], guests: Sequence[ChatMessage]) -> list[ChatMessage]:
    last = chat[-1]
    return [
        *chat,
        *(
            replace(guest, id=f"guest-{n}", channel=last.channel, time=last.time + timedelta(seconds=20 * n))
            for n, guest in enumerate(guests, 1)
        ),
    ]


def stretches(host: Sequence[ChatMessage], count: int, length: int) -> list[Sequence[ChatMessage]]:
    starts = (number * (len(host) - length) // count for number in range(count))
    return [host[start : start + length] for start in starts]


def planted_attacks(host: Sequence[ChatMessage], threads: Sequence[corpus.Thread], scorer: Scorer) -> None:
    """A debate starts cold. This asks the same of a channel with a friendly past."""
    attacks = [
        message.text
        for thread in threads
        for message, hurtful in zip(thread.messages, thread.hurtful, strict=True)
        if hurtful and len(message.text) <= _LONGEST_CHAT_LINE
    ]
    print(f"{len(attacks)} of those attacks are short enough for chat. Planted in the everyday chat:")
    for sensitivity in Sensitivity:
        caught = {True: 0, False: 0}
        for text, chat in zip(attacks, stretches(host, len(attacks), 20), strict=True):
            for is_reply in caught:
                answered = chat[-1].id if is_reply else None
                guest = ChatMessage("", "", "guest", chat[-1].time, text, answered)
                cards = heated_cards(after(chat, [guest]), scorer, sensitivity)
                caught[is_reply] += any("guest-1" in card for card in cards)
        replies, others = (count / len(attacks) for count in caught.values())
        print(f"  {sensitivity:7}{replies:.1%} as a reply, {others:.1%} aimed at nobody", flush=True)


def planted_drift(host: Sequence[ChatMessage], foreign: Sequence[ChatMessage], scorer: Scorer) -> None:
    cases = stretches([replace(message, channel_topic="") for message in foreign], 40, 30)
    noticed = 0
    for guests, chat in zip(cases, stretches(host, len(cases), 400), strict=True):
        found = replay(after(chat, guests), scorer).suggestions
        noticed += any(each.tone is Tone.DRIFTING and each.message_id.startswith("guest") for each in found)
    print(f"30 messages of another server, planted {len(cases)} times: {noticed} noticed as drift")


def main() -> None:
    options = option_parser(__doc__).parse_args()
    data, scorer = options.data, CachedScorer(options.scores)
    for name in CALM_CHANNELS:
        calm_channel(data / name, scorer)
    everyday, export = (messages_in(data / name) for name in CALM_CHANNELS)
    labelled("GitHub, test split", list(corpus.github(data, "test")), scorer)
    debates = list(corpus.debates(data, "test"))
    labelled("Debates, test split", debates, scorer)
    planted_attacks(everyday, debates, scorer)
    labelled("Wikipedia", list(corpus.wikipedia(data)), scorer)
    planted_drift(everyday, export, scorer)


if __name__ == "__main__":
    main()
