"""What viewers and moderators can do. A change is saved first, and then everyone is told."""

import asyncio
import time
import unicodedata
from dataclasses import dataclass, field

from pydantic import ValidationError

from analysis.danmaku.comments import shown_text
from analysis.danmaku.files import DanmakuFile
from analysis.danmaku.player import CHARACTERS_SHOWN
from analysis.scoring.scores import Scorer
from bot.filter_service.rate_limit import RateLimit
from bot.live_room.audience import Audience, Viewer, encoded
from bot.live_room.captions import LiveCaptions
from bot.live_room.messages import Change, Declined, Post, Remove, RoomSettings
from bot.live_room.store import RoomStore
from bot.live_room.timeline import Entry, Timeline, score_all

MOST_NEW_COMMENTS = 20_000
COMMENTS_A_MINUTE_PER_ADDRESS = 300
REWORD = "That may come across as rude, so it was not posted. Could you reword it?"


@dataclass
class Room:
    danmaku: DanmakuFile
    scorer: Scorer
    store: RoomStore
    timeline: Timeline
    audience: Audience
    captions: LiveCaptions
    settings: RoomSettings
    _address_rate: RateLimit = field(default_factory=lambda: RateLimit(COMMENTS_A_MINUTE_PER_ADDRESS))
    _moderating: asyncio.Lock = field(default_factory=asyncio.Lock)

    def admit(self, viewer: Viewer) -> None:
        viewer.send(
            encoded(
                "welcome",
                moderator=viewer.is_moderator,
                settings=self.settings.model_dump(),
                comments=[row for entry in self.timeline if (row := entry.shown(self.settings))],
                **self.captions.shown(),
            )
        )
        self.audience.add(viewer)

    async def post(self, viewer: Viewer, post: Post) -> None:
        if await self.store.has(post.key):
            return
        if wait := viewer.rate.spend() or self._address_rate.spend(viewer.address):
            raise Declined(f"You are sending too fast. Try again in {wait} s.")
        text = shown_text(post.text)
        if all(unicodedata.category(character)[0] in "CZM" for character in text):
            raise Declined("Write something first.")
        if len(text) > CHARACTERS_SHOWN:
            raise Declined(f"That is too long. Keep it to {CHARACTERS_SHOWN} characters.")
        if len(self.timeline.new) >= MOST_NEW_COMMENTS:
            raise Declined(f"This room has reached its limit of {MOST_NEW_COMMENTS:,} new comments.")
        score, rude = (await asyncio.to_thread(score_all, [text], self.scorer))[text]
        if rude >= self.settings.threshold:
            raise Declined(REWORD)
        # To the hundredth, which is all that some formats keep.
        post = post.model_copy(update={"text": text, "seconds": int(post.seconds * 100 + 1e-6) / 100})
        if comment := await self.store.add(post, int(time.time())):
            self.timeline.add(entry := Entry(comment.number, comment.seconds, comment, score, rude))
            if row := entry.shown(self.settings):
                viewer.send(encoded("yours", id=entry.id))
                self.audience.tell("comments", comments=[row], gone=[])
            self.captions.refresh(self.timeline.window_at(entry.seconds))

    async def moderate(self, viewer: Viewer, order: Change | Remove) -> None:
        if not viewer.is_moderator:
            raise Declined("Only a moderator can do that. Sign in first.")
        async with self._moderating:
            await (self._change(order) if isinstance(order, Change) else self._remove(order))

    async def export(self) -> bytes:
        return await asyncio.to_thread(self.danmaku.with_added, await self.store.comments())

    async def _change(self, change: Change) -> None:
        try:
            new = RoomSettings.model_validate(self.settings.model_dump() | change.changes)
        except ValidationError:
            raise Declined("The room has no such setting. Reload the page and try again.") from None
        await self.store.save_settings(new)
        old, self.settings = self.settings, new
        self.audience.tell("settings", settings=new.model_dump())
        if (old.threshold, old.masking) != (new.threshold, new.masking):
            rows = {e.id: row for e in self.timeline if (row := e.shown(new)) != e.shown(old)}
            gone = [key for key, row in rows.items() if row is None]
            self.audience.tell("comments", comments=list(filter(None, rows.values())), gone=gone)
        await self.captions.restyle(new)

    async def _remove(self, remove: Remove) -> None:
        if entry := self.timeline.new.get(remove.id):
            await self.store.remove(entry.id)
            self.timeline.remove(entry)
            self.audience.tell("comments", comments=[], gone=[entry.id])
            self.captions.refresh(self.timeline.window_at(entry.seconds))
