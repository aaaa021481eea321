"""What a browser may send to the room."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from analysis.danmaku.comments import LONGEST_VIDEO_SECONDS, WHITE, Placement
from reading.limits import OverLimit
from reading.nesting import check_json

MOST_MESSAGE_BYTES = 8192


class _Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)


class RoomSettings(_Strict):
    """What a moderator sets for everyone."""

    threshold: float = Field(ge=0, le=1)
    """The rudeness at which a comment is refused, or masked if it is already in."""
    masking: Literal["hide", "mask", "show"] = "hide"
    fewest: int = Field(default=1, ge=1, le=1000)
    """The comments that a window needs for its caption to show."""
    style: Literal["automatic", "humorous", "expository", "tsukkomi"] = "automatic"
    voice: Literal["first", "third", "both"] = "first"
    position: Literal["top", "middle", "bottom", "left", "right"] = "bottom"


class Hello(_Strict):
    type: Literal["hello"]
    token: str = ""


class Post(_Strict):
    type: Literal["comment"]
    key: str = Field(pattern=r"^[0-9A-Za-z-]{8,64}$")
    """The sender's own random name for it, so that sending it again after a lost connection is safe."""
    text: str
    seconds: float = Field(ge=0, le=LONGEST_VIDEO_SECONDS)
    placement: Placement = "scroll"
    colour: int = Field(default=WHITE, ge=0, le=WHITE)


class Change(_Strict):
    type: Literal["settings"]
    changes: dict[str, str | int | float]
    """Only those that change, so that two moderators do not undo each other."""


class Remove(_Strict):
    type: Literal["remove"]
    id: int


Message = Hello | Post | Change | Remove
_MESSAGE: TypeAdapter[Message] = TypeAdapter(Annotated[Message, Field(discriminator="type")])


class Declined(Exception):
    """Its text is for the sender, and says what to do."""


def parse(data: str) -> Message:
    try:
        check_json(data, name="The message")
        return _MESSAGE.validate_json(data)
    except (ValidationError, OverLimit):
        raise Declined("The room could not read that. Reload the page and try again.") from None
