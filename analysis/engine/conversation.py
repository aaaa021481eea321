"""One channel's engine."""

import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import islice

from analysis.chat.message import ChatMessage
from analysis.engine.decision import FITTED, Decision
from analysis.engine.entry import Entry
from analysis.engine.events import Event, Hold, Node, Reason, Review, Suggestion, Tone, Window
from analysis.engine.graph import ReplyGraph
from analysis.engine.hostility import is_unmistakable, weigh_evidence
from analysis.engine.incidents import MOST_MESSAGES, Incidents
from analysis.engine.limits import Limits
from analysis.engine.queue import EmotionQueue, Step
from analysis.engine.screening import Screening
from analysis.engine.settings import Settings
from analysis.engine.signals import laughed_off
from analysis.engine.subjects import Subjects
from analysis.engine.windows import WARM_MESSAGE, Windows
from analysis.scoring.scores import EMOTIONS, Score
from analysis.topics.hardship import is_hardship
from analysis.topics.talk import Talk

# Warm and drifting suggestions are a treat, not an alarm: both of these must pass between two of a tone.
_REST_SECONDS = 3600
_REST_MESSAGES = 300
_FEWEST_WARM_AUTHORS = 3
# The bad news may have come well before the talk that it set off.
_READ_FOR_HARDSHIP = 40


class Conversation:
    """Feed it one channel's messages in order, from one thread, and act on the events it returns.

    Every call that takes a time first catches up with it, and time never runs backwards.
    """

    def __init__(self, settings: Settings | None = None, decision: Decision = FITTED) -> None:
        self.settings = settings or Settings()
        """May be replaced at any time."""
        self.last_window: Window | None = None
        self._graph = ReplyGraph()
        self._limits = Limits()
        self._queue = EmotionQueue(self._graph, self._limits)
        self._incidents = Incidents(self._graph, decision)
        self._screening = Screening(self._graph, self._incidents, decision)
        self._decision = decision
        self._windows = Windows()
        self._subjects = Subjects()
        self._at = -math.inf
        self._seen = 0
        self._channel_topic = ""
        self._rested_after: dict[Tone, tuple[float, int]] = {}

    def observe(self, message: ChatMessage, score: Score, *, may_hold: bool = False) -> list[Event]:
        """Take a new message. With `may_hold`, the queue is on for it. A repeated id is ignored."""
        events = self.tick(message.time)
        if self._graph.get(message.id) or message.id in self._queue:
            return events
        at, settings = self._at, self.settings
        self._seen += 1
        self._channel_topic = message.channel_topic
        entry = Entry(message, score, at)
        self._graph.link(entry)
        self._windows.add(entry, settings.window_seconds)
        self._subjects.add(entry)
        entry.evidence = weigh_evidence(entry, self._graph, self._decision)
        events += self._hear_answer(entry)
        events += self._judge(entry)
        held = may_hold and not self._queue.fits(entry, settings, at)
        self._limits.record(entry, held=held)
        if held:
            events.append(self._queue.add(entry, settings, at))
        else:
            self._graph.put(entry)
        if self._queue.next_due < math.inf:
            events += self._queue.recheck(settings, at)
        if self._windows.closes_at <= at:
            events += self._close_window()
        return events

    def edit(self, message: ChatMessage, score: Score, now: datetime) -> list[Event]:
        """Take a message's new text. Even one too old for the graph can be edited into an attack."""
        events = self.tick(now)
        old = self._graph.get(message.id)
        if message.id in self._queue or (old and old.message.text == message.text):
            return events
        entry = Entry(message, score, self._at)
        if old:
            entry.take_place_of(old)
            self._windows.replace(old, entry)
            self._graph.put(entry)
        else:
            self._graph.link(entry)
        self._subjects.replace(message.id, entry)
        self._screening.replace(message.id, entry)
        entry.evidence = weigh_evidence(entry, self._graph, self._decision)
        is_on_a_card = self._incidents.names(message.id)
        events += self._incidents.replace(message.id, entry, self.settings.sensitivity)
        return events if is_on_a_card else events + self._judge(entry)

    def forget(self, message_id: str, now: datetime) -> list[Event]:
        """Drop a deleted message. A held one stays: deleting it is how it was held."""
        events = self.tick(now)
        if message_id in self._queue:
            return events
        if old := self._graph.remove(message_id):
            self._windows.replace(old, None)
        self._subjects.replace(message_id, None)
        self._screening.replace(message_id, None)
        return [*events, *self._incidents.replace(message_id, None, self.settings.sensitivity)]

    def reviewed(self, excerpt_id: int, review: Review | None, now: datetime) -> list[Event]:
        """Take the answer to an `Excerpt`. With None, for any failure, the local verdict stands."""
        events = self.tick(now)
        return [*events, *self._screening.answer(excerpt_id, review, self.settings.sensitivity, self._at)]

    def dismiss(self, suggestion_message_id: str) -> None:
        """Say no more about that incident, however long its people go on."""
        self._incidents.dismiss(suggestion_message_id)

    def hold(self, message: ChatMessage, score: Score, now: datetime) -> list[Event]:
        """Hold a message on a moderator's word, or again after a restart."""
        events = self.tick(now)
        if message.id in self._queue:
            return events
        entry = Entry(message, score, self._at)
        if old := self._graph.remove(message.id):
            entry.take_place_of(old)
        else:
            self._graph.link(entry)
        return [*events, self._queue.add(entry, self.settings, self._at)]

    def revise(self, message_id: str, text: str, score: Score, now: datetime) -> list[Event]:
        events = self.tick(now)
        if old := self._queue.get(message_id):
            revision = Entry(replace(old.message, text=text), score, self._at)
            self._windows.replace(old, revision)
            self._subjects.replace(message_id, revision)
            events += self._queue.revise(revision, self.settings, self._at)
        return events

    def withdraw(self, message_id: str, now: datetime) -> list[Event]:
        return [*self.tick(now), *self._queue.step(message_id, Step.WITHDRAW, self.settings, self._at)]

    def release(self, message_id: str, now: datetime) -> list[Event]:
        """Let a held message out on a moderator's word."""
        return [*self.tick(now), *self._queue.step(message_id, Step.RELEASE, self.settings, self._at)]

    def tick(self, now: datetime) -> list[Event]:
        """Do what fell due by `now`, each at its own time: how often this is called changes nothing."""
        at = max(self._at, now.timestamp())
        events: list[Event] = []
        while (due := self._next_due()) <= at:
            self._at = due
            if due == self._screening.next_due:
                events += self._cut_excerpt()
            elif due == self._windows.closes_at:
                events += self._close_window()
            else:
                events += self._queue.recheck(self.settings, due)
        self._at = at
        return events

    @property
    def next_deadline(self) -> datetime | None:
        """When `tick` next has work; None when nothing waits."""
        due = self._next_due()
        if due == math.inf:
            return None
        # A datetime rounds to microseconds, and one that fell short would leave the work undone.
        deadline = datetime.fromtimestamp(due, UTC)
        return deadline if deadline.timestamp() >= due else deadline + timedelta(microseconds=1)

    @property
    def heat(self) -> float:
        """Recent hostility, from 0 to 1."""
        return self._limits.heat(self._at) if self._seen else 0.0

    def board(self) -> dict[str, float]:
        """Each of `BOARD_EMOTIONS`' share of influence; all zero on an empty board."""
        return self._graph.board()

    def nodes(self) -> list[Node]:
        """The reply graph, oldest first."""
        return self._graph.nodes()

    def holds(self) -> list[Hold]:
        return self._queue.holds(self._at)

    def talk(self, window: Window | None = None) -> Talk:
        """A snapshot for `find_topics`: of `window`, or of the latest 16 messages that have a subject."""
        if window is None:
            return self._subjects.talk(None, math.inf)
        # A window that filled up ends on its last message; a fixed one ends where the next begins.
        end = window.end.timestamp()
        return self._subjects.talk(
            window.start.timestamp(), math.nextafter(end, 0) if self.settings.window_seconds else end
        )

    def _next_due(self) -> float:
        return min(self._queue.next_due, self._windows.closes_at, self._screening.next_due)

    def _hear_answer(self, entry: Entry) -> list[Suggestion]:
        lines, is_mutual = laughed_off(entry, self._graph)
        for line in lines:
            # People also laugh to save face, so it takes both being rough to excuse the worst.
            if not line.is_confirmed and (is_mutual or not is_unmistakable(line, self._decision)):
                line.is_excused = True
        return self._incidents.drop_excused() if lines else []

    def _judge(self, entry: Entry) -> list[Event]:
        sensitivity, events = self.settings.sensitivity, list[Event]()
        if self.settings.review and self._screening.take(entry, sensitivity, self._at):
            self._incidents.count_message()
        else:
            events += self._incidents.observe(entry, sensitivity, self._at)
        if events and entry.window == self._windows.serial:
            self._windows.has_incident = True
        return events + self._cut_excerpt() if self._screening.next_due <= self._at else events

    def _cut_excerpt(self) -> list[Event]:
        if (excerpt := self._screening.cut(self._at)) is None:
            return []
        if self.settings.review:
            return [excerpt]
        return [*self._screening.answer(excerpt.id, None, self.settings.sensitivity, self._at)]

    def _close_window(self) -> list[Event]:
        serial = self._windows.serial
        drifters = [
            entry for key in self._subjects.drifting(self._channel_topic) if (entry := self._graph.get(key))
        ]
        if drifters and self._is_hardship():
            drifters = []
        window = self._windows.close(drifting=any(entry.window == serial for entry in drifters))
        if window is None:
            return []
        self.last_window = window
        if window.tone is Tone.DRIFTING and self.settings.suggest_drifting:
            return [window, *self._suggest_caption(Tone.DRIFTING, Reason.NEW_SUBJECT, drifters)]
        if window.tone is Tone.WARM and self.settings.suggest_warm:
            warm = [e for e in self._graph.newest_first() if e.window == serial and e.warmth >= WARM_MESSAGE]
            if len({entry.message.author or entry.message.id for entry in warm}) >= _FEWEST_WARM_AUTHORS:
                return [window, *self._suggest_caption(Tone.WARM, Reason.GOODWILL, warm[::-1])]
        return [window]

    def _is_hardship(self) -> bool:
        latest = list(islice(self._graph.newest_first(), _READ_FOR_HARDSHIP))
        emotions = (dict(zip(EMOTIONS, entry.emotions, strict=True)) for entry in latest)
        return is_hardship((entry.message.text for entry in latest), emotions)

    def _suggest_caption(self, tone: Tone, reason: Reason, entries: list[Entry]) -> list[Suggestion]:
        rested_at, rested_number = self._rested_after.get(tone, (-math.inf, 0))
        is_tense = self._incidents.is_recent(self._at) or self._screening.is_waiting
        if self._at < rested_at or self._seen < rested_number or is_tense:
            return []
        self._rested_after[tone] = (self._at + _REST_SECONDS, self._seen + _REST_MESSAGES)
        messages = tuple(entry.message for entry in entries[-MOST_MESSAGES:])
        now = datetime.fromtimestamp(self._at, UTC)
        return [Suggestion(messages[-1].channel, messages[-1].id, now, reason, messages)]
