"""Runs the scorer in a child process, where it can neither hold the bot's GIL nor crash the bot.

Both ends are here. They pass pickles over the standard streams, and the child ends when its input does.
A `multiprocessing` pool would add a 15 MB tracker, and leave its worker running after the bot is killed.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any, cast

from analysis.scoring.backends import load_scorer
from analysis.scoring.scores import Score
from reading.errors import BadInput

# When the cores are full, a moderator's click goes first.
_NICENESS = 5


class ScorerFailed(Exception):
    """Its text never quotes a message."""


class ScoringProcess:
    """Scoring blocks, and is for one thread at a time. `close` may come from any."""

    def __init__(self, spec: str, threads: int | None) -> None:
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, spec, str(threads or 0)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def score(self, texts: Sequence[str]) -> list[Score]:
        return self._ask("score", texts)

    def skim(self, texts: Sequence[str]) -> list[Score]:
        """The same as `score`, for a scorer that has no faster way."""
        return self._ask("skim", texts)

    def _ask(self, method: str, texts: Sequence[str]) -> list[Score]:
        try:
            _send(cast(IO[bytes], self._child.stdin), (method, list(texts)))
            reply: list[Score] | Exception = pickle.load(cast(IO[bytes], self._child.stdout))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.close()
            raise ScorerFailed(f"its process ended with status {self._child.returncode}") from None
        if isinstance(reply, Exception):
            raise reply
        return reply

    def close(self) -> None:
        self._child.kill()
        self._child.wait()
        for stream in filter(None, (self._child.stdin, self._child.stdout)):
            with suppress(OSError):
                stream.close()


def _send(stream: IO[bytes], value: object) -> None:
    pickle.dump(value, stream)
    stream.flush()


def _serve(spec: str, threads: int | None) -> None:
    # A signal to the whole group is the bot's to act on, and it may still have a revision to score.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # A library that prints must not write into the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    scorer = None
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            method, texts = pickle.load(sys.stdin.buffer)
            try:
                scorer = scorer or load_scorer(spec, threads=threads)
                reply: Any = getattr(scorer, method, scorer.score)(texts)
            except Exception as error:
                reply = _safe_to_show(error, has_read_chat=scorer is not None)
            _send(replies, reply)
            if scorer is None:
                return


def _safe_to_show(error: Exception, *, has_read_chat: bool) -> Exception:
    if has_read_chat:
        return ScorerFailed(type(error).__name__)
    if isinstance(error, BadInput | ModuleNotFoundError):
        return error
    return ScorerFailed(f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    # By its proper name, so that the bot can unpickle its exceptions.

    from analysis.scoring import process

    process._serve(sys.argv[1], int(sys.argv[2]) or None)
