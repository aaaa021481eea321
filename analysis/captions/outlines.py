"""The bubbles' shapes, as polygons round a block of text centred on the origin. One unit is one em."""

import math
import random
from itertools import accumulate, pairwise

from analysis.captions.caption import Style

Point = tuple[float, float]
Polygon = list[Point]


def outline(style: Style, half_width: float, half_height: float, seed: str) -> list[Polygon]:
    """The bubble is the union of these. The seed makes each caption's edge its own, and always the same."""
    shape = {Style.HUMOROUS: _cloud, Style.EXPOSITORY: _panel, Style.TSUKKOMI: _burst}[style]
    return shape(half_width, half_height, random.Random(seed))


def ornaments(style: Style, half_width: float, half_height: float) -> list[Polygon]:
    """Small accents on the bubble's edge."""
    x, y = half_width, half_height
    if style == Style.HUMOROUS:
        return [
            _sparkle(x + 0.9, -y - 0.9, 0.7),
            _sparkle(x + 1.6, -y - 0.1, 0.38),
            _sparkle(-x - 1.1, y + 0.7, 0.45),
        ]
    return []


def _cloud(x: float, y: float, chance: random.Random) -> list[Polygon]:
    body = _squircle(x + 0.55, y + 0.5, 3.2)
    puffs = [
        _circle(*centre, chance.uniform(0.82, 1.0))
        for centre in _evenly(_squircle(x + 0.35, y + 0.3, 3.2), 1.2)
    ]
    return [body, *puffs, _tail(-x * 0.45, y + 0.6, 1.5)]


def _panel(x: float, y: float, _: random.Random) -> list[Polygon]:
    corners = ((1, 1), (-1, 1), (-1, -1), (1, -1))
    body = [
        point
        for quarter, (across, down) in enumerate(corners)
        for point in _circle(across * (x + 0.2), down * y, 0.8)[quarter * 12 : quarter * 12 + 13]
    ]
    return [body, _tail(-x * 0.55, y + 0.5, 1.15)]


def _burst(x: float, y: float, chance: random.Random) -> list[Polygon]:
    valleys = _evenly(_squircle(x + 0.95, y + 0.75, 3.4), 1.25)
    edges = list(pairwise([*valleys, valleys[0]]))
    root = min(edges, key=lambda edge: math.dist(edge[0], (0.6 - x * 0.3, y + 0.75)))
    body: Polygon = []
    for number, edge in enumerate(edges):
        (x0, y0), (x1, y1) = edge
        body.append((x0, y0))
        if edge == root:
            # A lightning bolt takes this spike's place as the tail.
            bolt = ((0.7, 0.65), (1.1, 0.65), (-0.55, 1.95), (0.0, 1.05), (-0.4, 1.05))
            body += [(x1 + across, max(y0, y1) + down) for across, down in bolt]
            continue
        reach = chance.uniform(0.7, 0.95) if number % 2 else chance.uniform(0.35, 0.55)
        if abs(number - edges.index(root)) == 1:
            reach = 0.25
        middle_x, middle_y = (x0 + x1) / 2, (y0 + y1) / 2
        body.append((middle_x * 1.04 + (y1 - y0) * reach, middle_y - (x1 - x0) * reach))
    return [body]


def _tail(x: float, y: float, length: float) -> Polygon:
    steps = [step / 12 for step in range(13)]
    inner = [(x - 0.45 - 0.45 * t**3, y + length * t) for t in steps]
    outer = [(x + 0.9 - 1.8 * t**2, y + length * t) for t in steps]
    return inner + outer[::-1]


def _squircle(x: float, y: float, squareness: float) -> Polygon:
    def bend(value: float) -> float:
        return math.copysign(abs(value) ** (2 / squareness), value)

    angles = (math.tau * step / 720 for step in range(721))
    return [(x * bend(math.cos(angle)), y * bend(math.sin(angle))) for angle in angles]


def _circle(x: float, y: float, radius: float) -> Polygon:
    angles = (math.tau * step / 48 for step in range(49))
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]


def _sparkle(x: float, y: float, radius: float) -> Polygon:
    angles = (math.tau * step / 48 for step in range(48))
    return [(x + radius * math.cos(angle) ** 3, y + radius * math.sin(angle) ** 3) for angle in angles]


def _evenly(path: Polygon, spacing: float) -> Polygon:
    distances = [0.0, *accumulate(math.dist(a, b) for a, b in pairwise(path))]
    count = 2 * round(distances[-1] / spacing / 2)
    marks = (distances[-1] * number / count for number in range(count))
    return [next(point for point, far in zip(path, distances, strict=True) if far >= mark) for mark in marks]
