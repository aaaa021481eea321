"""Latent Dirichlet allocation over a snapshot of talk. It takes milliseconds: call it off the event loop."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import islice

import tomotopy

from analysis.topics.talk import Talk, Topic

# One chat message is too short for words to meet in, so neighbours are pooled into a document.
_WORDS_PER_DOCUMENT = 15
_ROUNDS = 30
_SWEEPS_PER_ROUND = 5
_WORDS_PER_TOPIC = 5


def find_topics(talk: Talk, *, limit: int = 3) -> list[Topic]:
    """The main topics of `talk.recent`, largest first. The same talk always gives the same topics."""
    recent, past = _documents(talk.recent), _documents(talk.past)
    if not recent:
        return []
    topic_count = max(2, min(12, round(math.sqrt((len(recent) + len(past)) / 2))))
    model = tomotopy.LDAModel(k=topic_count, alpha=0.1, eta=0.01, seed=1)
    model.optim_interval = 0
    for document in recent + past:
        model.add_doc(document)
    # Short rounds, because tomotopy keeps the GIL while it trains, and the event loop needs its turn.
    for _ in range(_ROUNDS):
        model.train(_SWEEPS_PER_ROUND, workers=1)

    vocabulary = list(model.vocabs)
    assigned: defaultdict[int, Counter[str]] = defaultdict(Counter)
    # tomotopy 0.14 can iterate over its documents, but fails to index any but the first.
    for fitted in islice(model.docs, len(recent)):
        for word, topic in zip(fitted.words, fitted.topics, strict=True):
            assigned[int(topic)][vocabulary[word]] += 1
    total = sum(map(len, recent))
    topics = []
    for topic in sorted(assigned, key=lambda topic: -assigned[topic].total())[:limit]:
        counts = assigned[topic]
        likelihood = dict(model.get_topic_words(topic, top_n=200))
        words = sorted(counts, key=lambda word: (-counts[word], -likelihood.get(word, 0.0), word))
        topics.append(Topic(tuple(words[:_WORDS_PER_TOPIC]), counts.total() / total))
    return topics


def _documents(messages: Sequence[str]) -> list[list[str]]:
    documents: list[list[str]] = []
    for message in filter(None, messages):
        if not documents or len(documents[-1]) >= _WORDS_PER_DOCUMENT:
            documents.append([])
        documents[-1] += message.split()
    return documents
