"""The steps of `backchannel serve FILE`, from its options to a running room or an export."""

import sys
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from analysis.captions import Endpoint, Language
from analysis.danmaku.comments import TimeUnit
from analysis.danmaku.files import has_more_comments_than
from analysis.danmaku.saving import check_destination, save
from analysis.danmaku.videos import Videos
from analysis.engine import Settings
from analysis.scoring.scores import Scorer
from bot.analysis_options import caption_model, openai_key
from bot.live_room.opening import open_room
from bot.live_room.pages import RoomPages
from bot.live_room.store import open_store, usual_place
from bot.settings import load_settings
from reading.errors import BadInput
from reading.limits import OverLimit

MOST_FILE_COMMENTS = 100_000


@dataclass(frozen=True, kw_only=True)
class RoomOptions:
    video: Path | None
    save: Path | None
    viewers: int
    window: int
    language: str | None
    time_unit: TimeUnit | None
    encoding: str | None


class Host:
    """Making one reads and checks the files, before any model is loaded."""

    def __init__(self, file: Path, options: RoomOptions) -> None:
        self._options, self._settings = options, load_settings()
        if has_more_comments_than(MOST_FILE_COMMENTS, file):
            raise _too_many(file)
        self._videos = Videos(
            [file],
            Settings(window_seconds=options.window),
            encoding=options.encoding,
            time_unit=options.time_unit,
        )
        if len(self._videos.first.comments) > MOST_FILE_COMMENTS:
            raise _too_many(file)
        if options.video:
            _check_video(options.video)
        self._inputs = [file, *filter(None, [options.video])]
        self.saved_at = options.save or usual_place(self._settings.data_dir, file)
        if options.save:
            check_destination(options.save, self._inputs)

    async def export(self, output: Path) -> int:
        """Returns the number of new comments."""
        check_destination(output, [*self._inputs, self.saved_at])
        danmaku = self._videos.first
        if not self.saved_at.exists():
            raise BadInput(
                f"{danmaku.path} has had no room here ({self.saved_at} does not exist): "
                "run this in the folder where the room ran, or name its file with --save."
            )
        if danmaku.time_doubt:
            raise BadInput(f"{danmaku.path}: {danmaku.time_doubt}; add the --time-unit that the room had.")
        async with open_store(self.saved_at) as store:
            comments = await store.comments()
        save(output, danmaku.with_added(comments))
        return len(comments)

    @asynccontextmanager
    async def open(
        self, scorer: Scorer, *, token: str, threshold: float | None, on_note: Callable[[str], object]
    ) -> AsyncIterator[RoomPages]:
        options, model = self._options, caption_model(self._settings)
        writer = (
            Endpoint(model, self._settings.openai_base_url, openai_key(self._settings)) if model else None
        )
        async with AsyncExitStack() as stack:
            store = await stack.enter_async_context(open_store(self.saved_at))
            with Progress(
                console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
            ) as bar:
                task = bar.add_task("Reading the comments", total=None)
                opening = open_room(
                    self._videos,
                    store,
                    scorer,
                    window_seconds=options.window,
                    most_viewers=options.viewers,
                    threshold=threshold,
                    language=Language(options.language) if options.language else None,
                    writer=writer,
                    on_progress=lambda done, total: bar.update(task, completed=done, total=total),
                )
                room = await stack.enter_async_context(opening)
            for note in self._videos.notes:
                on_note(note)
            yield RoomPages(room, token=token, video=options.video)


def _too_many(file: Path) -> OverLimit:
    return OverLimit(
        f"{file} has over {MOST_FILE_COMMENTS:,} comments, which is more than a live room holds: "
        "split it into shorter parts."
    )


def _check_video(path: Path) -> None:
    if not path.is_file():
        raise BadInput(f"{path} is not a file: give --video an MP4 or WebM on this machine.")
    try:
        path.open("rb").close()
    except OSError as error:
        raise BadInput(f"{path} cannot be opened ({error.strerror}): check its permissions.") from None
