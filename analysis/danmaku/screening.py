"""Shows a video's comments to the engine, and notes the windows that earn a caption."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from analysis.captions import Moment
from analysis.chat.message import ChatMessage
from analysis.danmaku.comments import Comment
from analysis.danmaku.files import DanmakuFile
from analysis.engine import Conversation, Event, Settings, Tone, Window
from analysis.scoring.scores import Score
from analysis.topics.lda import find_topics

_FEWEST_COMMENTS = 3
_CLEAR_LEAN = 0.2
_CROSS = ("anger", "annoyance", "disapproval", "disgust")
# The paper's reviewers found constant captions tiring: the same tone rests this long between two.
_REST_SECONDS: dict[Tone | None, float] = {Tone.HEATED: 8, Tone.WARM: 16, Tone.DRIFTING: 32, None: 32}
_READ_FOR_NAMES = 200


@dataclass(frozen=True, slots=True)
class Cue:
    """A window that earns a caption. Times are seconds into the video."""

    start: float
    end: float
    comment_count: int
    moment: Moment


class Screening:
    """Feed `observe` the messages of `Videos.messages`, oldest first, then call `finish`."""

    def __init__(self, danmaku: DanmakuFile, channel: str, settings: Settings) -> None:
        self.name = danmaku.path.name
        self.scored: list[tuple[Comment, float]] = []
        """Each comment with its rudeness, in order of time."""
        self.cues: list[Cue] = []
        self._danmaku, self._channel = danmaku, channel
        self._conversation = Conversation(settings)
        self._recent: deque[ChatMessage] = deque(maxlen=_READ_FOR_NAMES)
        self._rests_until: dict[Tone | None, float] = {}

    def observe(self, message: ChatMessage, score: Score) -> None:
        if message.channel == self._channel:
            self._note(self._conversation.observe(message, score))
            self._recent.append(message)
            self.scored.append((self._danmaku.comments[int(message.id) - 1], score.rude))

    def finish(self) -> None:
        while deadline := self._conversation.next_deadline:
            self._note(self._conversation.tick(deadline))

    def _note(self, events: Sequence[Event]) -> None:
        for window in events:
            if isinstance(window, Window) and self._earns_caption(window, tone := _tone(window)):
                self.cues.append(cue := _cue(window, self._conversation, self._recent))
                self._rests_until[tone] = self._rests_until[None] = cue.end + _REST_SECONDS[tone]

    def _earns_caption(self, window: Window, tone: Tone | None) -> bool:
        settings = self._conversation.settings
        allowed = {
            Tone.HEATED: True,
            Tone.WARM: settings.suggest_warm,
            Tone.DRIFTING: settings.suggest_drifting,
            None: not _is_sombre(window),
        }
        has_rested = window.start.timestamp() >= self._rests_until.get(tone, 0)
        return allowed[tone] and has_rested and window.message_count >= _FEWEST_COMMENTS


def cue_alone(scored: Sequence[tuple[ChatMessage, Score]], settings: Settings) -> Cue | None:
    """For the messages of one window, oldest first, however few and whatever came before them."""
    conversation = Conversation(settings)
    events = [event for message, score in scored for event in conversation.observe(message, score)]
    while deadline := conversation.next_deadline:
        events += conversation.tick(deadline)
    window = next((event for event in events if isinstance(event, Window)), None)
    if window is None or _is_sombre(window):
        return None
    return _cue(window, conversation, [message for message, _ in scored])


def _cue(window: Window, conversation: Conversation, recent: Iterable[ChatMessage]) -> Cue:
    topics = find_topics(conversation.talk(window))
    moment = Moment.of(_tone(window), window, topics, recent, is_video=True)
    return Cue(window.start.timestamp(), window.end.timestamp(), window.message_count, moment)


def _is_sombre(window: Window) -> bool:
    """A sad or frightening scene is best left alone."""
    return _tone(window) is None and window.polarity <= -_CLEAR_LEAN


def _tone(window: Window) -> Tone | None:
    """The engine's bar is set for calling a moderator. Below it, the paper's summed emotions decide."""
    # One attack calls for a moderator, but does not make a delighted crowd a heated one.
    is_outweighed = window.tone is Tone.HEATED and window.polarity >= _CLEAR_LEAN
    if window.tone and not is_outweighed:
        return window.tone
    if window.polarity >= _CLEAR_LEAN and window.leading_emotion != "neutral":
        return Tone.WARM
    return Tone.HEATED if window.polarity <= -_CLEAR_LEAN and window.leading_emotion in _CROSS else None
