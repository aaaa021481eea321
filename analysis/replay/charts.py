"""Lays out the report's charts. Only numbers are worked out here; the templates draw and escape."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from analysis.engine import BOARD_EMOTIONS, HoldState, Node
from analysis.engine.entry import is_only_emoji
from analysis.replay.results import Held
from analysis.replay.timeline import Bin, Timeline

WIDTH = 900
_GRAPH_MESSAGES = 60
_MOST_LANES = 10
_LANE_HEIGHT = 34
_NAMES_WIDTH = 130
_HOLD_BINS = 12
_EMOTION_POINTS = 40
# As if each point also had this many messages of the channel's usual mood, so that one message makes no peak.
_USUAL_MESSAGES = 3


class HeatChart(NamedTuple):
    columns: list[tuple[float, str, Bin]]
    """Each bin's left edge and starting time."""
    column_width: float
    most_messages: int
    ticks: list[tuple[float, str]]


class EmotionRow(NamedTuple):
    name: str
    mean: float
    points: list[tuple[float, float]]
    """Each a position from the left, and a strength from 0 to 1."""


class Dot(NamedTuple):
    x: float
    y: float
    radius: float
    node: Node


class GraphChart(NamedTuple):
    lanes: list[tuple[float, str]]
    dots: list[Dot]
    links: list[tuple[Dot, Dot]]
    height: float
    most_influential: list[Node]


class HoldBar(NamedTuple):
    label: str
    released: int
    sent_back: int


def heat_chart(timeline: Timeline, video_clock: Callable[[float], str] | None = None) -> HeatChart:
    count = max(len(timeline.bins), 20)
    span = count * timeline.bin_seconds
    spelling = "%d %b %Y" if span > 6 * 86_400 else "%d %b %H:%M" if span > 3600 else "%H:%M:%S"

    def time_at(fraction: float, pattern: str) -> str:
        at = timeline.start + fraction * span
        return video_clock(at) if video_clock else datetime.fromtimestamp(at, UTC).strftime(pattern)

    return HeatChart(
        columns=[
            (WIDTH * index / count, time_at(index / count, "%d %b %Y %H:%M:%S"), current)
            for index, current in enumerate(timeline.bins)
            if current.message_count
        ],
        column_width=WIDTH / count,
        most_messages=max(current.message_count for current in timeline.bins),
        ticks=[(WIDTH * quarter / 4, time_at(quarter / 4, spelling)) for quarter in range(5)],
    )


def emotion_rows(timeline: Timeline) -> list[EmotionRow]:
    """On the time axis of `heat_chart`."""
    bins, count = timeline.bins, max(len(timeline.bins), 20)
    step = math.ceil(count / _EMOTION_POINTS)
    starts = range(0, len(bins), step)
    groups = {WIDTH * min(1, (start + step / 2) / count): bins[start : start + step] for start in starts}
    sizes = {x: size for x, group in groups.items() if (size := sum(each.message_count for each in group))}
    rows = []
    for index, name in enumerate(BOARD_EMOTIONS):
        sums = {x: sum(each.emotions[index] for each in groups[x]) for x in sizes}
        mean = sum(sums.values()) / sum(sizes.values())
        points = [(x, (sums[x] + _USUAL_MESSAGES * mean) / (sizes[x] + _USUAL_MESSAGES)) for x in sizes]
        rows.append(EmotionRow(name, mean, points))
    return rows


def graph_chart(all_nodes: Sequence[Node]) -> GraphChart:
    """A lane for each author, with time running to the right."""
    nodes = all_nodes[-_GRAPH_MESSAGES:]
    names = {node.message.author: node.message.author_name or "anonymous" for node in nodes}
    activity = Counter(node.message.author for node in nodes)
    own_lanes = len(names) if len(names) <= _MOST_LANES else _MOST_LANES - 1
    lane_of = {author: lane for lane, (author, _) in enumerate(activity.most_common(own_lanes))}
    labels = [names[author] for author in lane_of] + ["others"] * (own_lanes < len(names))
    step = (WIDTH - _NAMES_WIDTH) / len(nodes)
    dots = {
        node.message.id: Dot(
            x=_NAMES_WIDTH + step * (index + 0.5),
            y=_LANE_HEIGHT * (lane_of.get(node.message.author, own_lanes) + 0.5),
            radius=min(15.0, 1 + 8 * math.sqrt(node.influence)),
            node=node,
        )
        for index, node in enumerate(nodes)
    }
    worded = [node for node in nodes if node.message.text and not is_only_emoji(node.message.text)]
    return GraphChart(
        lanes=[(_LANE_HEIGHT * (lane + 0.5), label) for lane, label in enumerate(labels)],
        dots=list(dots.values()),
        links=[(dots[parent], dot) for dot in dots.values() if (parent := dot.node.parent_id) in dots],
        height=_LANE_HEIGHT * len(labels),
        most_influential=sorted(worded, key=lambda node: -node.influence)[:5],
    )


def hold_bars(holds: Sequence[Held]) -> list[HoldBar]:
    if not holds:
        return []
    width = 5 * math.ceil(max(hold.seconds for hold in holds) / _HOLD_BINS / 5 - 1e-6) or 5
    counts = Counter((int(round(hold.seconds, 1) // width), hold.outcome) for hold in holds)
    used = [index for index, _ in counts]
    return [
        HoldBar(
            f"{index * width}–{(index + 1) * width - 1} s",
            counts[index, HoldState.RELEASED],
            counts[index, HoldState.REVISION_REQUESTED],
        )
        for index in range(min(used), max(used) + 1)
    ]
