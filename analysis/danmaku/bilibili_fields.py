"""Works out which field of a comment's `p` attribute is which."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from analysis.danmaku.comments import WHITE, NewComment, Placement, TimeUnit, number, video_seconds

_SAMPLE = 2000
_MODES = range(1, 10)
_LARGEST_FONT = 999
_PLACEMENTS: dict[int | None, Placement] = {4: "bottom", 5: "top", 7: "top"}
MODE_OF: dict[Placement, int] = {"scroll": 1, "bottom": 4, "top": 5}
USUAL_FONT = 25
NOBODY = "00000000"
"""In place of the sender's hash."""
# Whole numbers past this are as likely to be milliseconds of a short video as seconds of a long one.
_SURELY_SECONDS = 4 * 3600


class Fields(NamedTuple):
    seconds: float | None = None
    mode: int | None = None
    colour: int = WHITE

    @property
    def placement(self) -> Placement:
        return _PLACEMENTS.get(self.mode, "scroll")


@dataclass(frozen=True, slots=True)
class Layout:
    """Time, mode, size and colour follow each other; where they start varies."""

    start: int
    unit: TimeUnit

    def read(self, p: str) -> Fields:
        fields = p.split(",", 12)[self.start :]
        time, mode, size, colour = ([number(field) for field in fields[:4]] + [None] * 4)[:4]
        if self._is_short(fields):
            size, colour = None, size
        if len(fields) > 1 and (mode not in _MODES or (size or 0) > _LARGEST_FONT):
            return Fields()
        return Fields(
            video_seconds(time, self.unit),
            int(mode) if mode else None,
            WHITE if colour is None else int(colour) & WHITE,
        )

    def write(self, comment: NewComment, like: str) -> str:
        """With the fields that the attribute `like` has."""
        time = f"{comment.seconds:.5f}" if self.unit == "s" else round(comment.seconds * 1000)
        mode, model = MODE_OF[comment.placement], like.split(",", 12)
        fields: list[object] = [time, mode, USUAL_FONT, comment.colour, comment.sent_at, 0, NOBODY]
        if self.start:
            fields = [comment.id, 0, *fields]
        elif self._is_short(model):
            fields = [time, mode, comment.colour, NOBODY]
        else:
            # The ninth field is a weight, by which the site's own filter hides comments.
            fields += [comment.id, 10] if len(model) > 8 else [comment.id]
        return ",".join(map(str, fields))

    def _is_short(self, fields: Sequence[str]) -> bool:
        """The short form of some players is time, mode, colour and author."""
        if self.start or len(fields) not in (3, 4):
            return False
        size = number(fields[2])
        return not (size and size <= _LARGEST_FONT and len(fields) == 4 and number(fields[3]))


_TIME_FIRST = Layout(0, "s")
_ID_FIRST = Layout(2, "ms")


def choose_layout(attributes: Sequence[str], unit: TimeUnit | None) -> tuple[Layout, str]:
    """Also returns why its times are in doubt, if they are. `unit` settles any doubt."""
    sample = attributes[:: len(attributes) // _SAMPLE + 1]

    def fit(layout: Layout) -> int:
        readings = map(replace(layout, unit="ms").read, sample)
        return sum(fields.seconds is not None and fields.mode is not None for fields in readings)

    time_first, id_first = fit(_TIME_FIRST), fit(_ID_FIRST)
    if id_first and id_first == time_first:
        doubt = "its times may be seconds in the first p field, or milliseconds in the third"
        return (_ID_FIRST if unit == "ms" else _TIME_FIRST), "" if unit else doubt
    layout = _ID_FIRST if id_first > time_first else _TIME_FIRST
    if unit:
        return replace(layout, unit=unit), ""
    if layout == _TIME_FIRST:
        times = sorted(time for p in sample if (time := number(p.partition(",")[0])) is not None)
        # The upper quartile, so that a few stray values cannot cast doubt on a whole file.
        if (
            times
            and all(map(float.is_integer, times))
            and (late := times[len(times) * 3 // 4]) > _SURELY_SECONDS
        ):
            return layout, f"times such as {late:.0f} may be seconds or milliseconds"
    return layout, ""
