"""The engine's speed and memory without the scorer: python -m benchmarks.engine.speed --data DIR

The peer, NetworkX's PageRank over the same 100 messages, needs: pip install networkx scipy
"""

import gc
import statistics
import time
import tracemalloc
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import cycle, islice

import networkx

from analysis.chat.files import ChatMessage
from analysis.engine import Conversation
from analysis.scoring.scores import Score
from analysis.topics.lda import find_topics
from benchmarks.engine.corpus import messages_in, option_parser
from training.decision.score_cache import CachedScorer

Scored = tuple[ChatMessage, Score]
MESSAGES = 8_000
RUNS = 3


def one_long_channel(scored: Sequence[Scored], count: int) -> Iterator[Scored]:
    """Repeats the chat with fresh ids and its own gaps, so that nothing is recognised as seen."""
    now = previous = scored[0][0].time
    for number, (message, score) in enumerate(islice(cycle(scored), count)):
        gap, previous = message.time - previous, message.time
        now += gap if gap >= timedelta(0) else timedelta(minutes=1)
        lap = number // len(scored)
        reply_to = message.reply_to and f"{lap}-{message.reply_to}"
        yield replace(message, id=f"{lap}-{message.id}", channel="one", time=now, reply_to=reply_to), score


def play(scored: Iterable[Scored]) -> Conversation:
    conversation = Conversation()
    for message, score in scored:
        conversation.observe(message, score, may_hold=True)
    return conversation


def messages_a_second(scored: Sequence[Scored]) -> float:
    start = time.perf_counter()
    play(scored)
    return len(scored) / (time.perf_counter() - start)


def kilobytes_kept(scored: Iterable[Scored]) -> float:
    tracemalloc.start()
    conversation = play(scored)
    gc.collect()
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    del conversation
    return kept / 1000


def peer_messages_a_second(scored: Sequence[Scored]) -> float:
    """The paper's way: rank the graph again for every message. It does none of the engine's other work."""
    graph = networkx.DiGraph()
    previous = None
    start = time.perf_counter()
    for message, _ in scored:
        graph.add_node(message.id)
        if (parent := message.reply_to or previous) in graph:
            graph.add_edge(message.id, parent)
        if len(graph) > 100:
            graph.remove_node(next(iter(graph)))
        networkx.pagerank(graph)
        previous = message.id
    return len(scored) / (time.perf_counter() - start)


def main() -> None:
    options = option_parser(__doc__).parse_args()
    scorer = CachedScorer(options.scores)
    for name in ("discord-everyday.jsonl", "game-chat.jsonl"):
        messages = messages_in(options.data / "eval" / name)[:MESSAGES]
        scored = list(zip(messages, scorer.score([message.text for message in messages]), strict=True))
        peer_messages_a_second(scored[:10])
        peer = peer_messages_a_second(scored[:1000])
        talk = play(one_long_channel(scored, MESSAGES)).talk()
        start = time.perf_counter()
        find_topics(talk)
        print(f"{name} as one channel, queue on")
        print(
            f"  NetworkX {peer:,.0f} a second; topics on demand {1000 * (time.perf_counter() - start):.0f} ms"
        )
        for count in (MESSAGES, 10 * MESSAGES):
            chat = list(one_long_channel(scored, count))
            rate = statistics.median(messages_a_second(chat) for _ in range(RUNS))
            print(
                f"  {count:6,} messages: {rate:,.0f} a second ({rate / peer:.0f}x the peer), "
                f"{kilobytes_kept(one_long_channel(scored, count)):.0f} kB kept besides the texts"
            )


if __name__ == "__main__":
    main()
