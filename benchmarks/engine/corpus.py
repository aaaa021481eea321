"""The measuring sets, and the options that find them."""

import argparse
from pathlib import Path

from analysis.chat.files import ChatMessage, by_channel, read_unsorted
from training.decision.score_cache import DEFAULT_FOLDER

CALM_CHANNELS = ("eval/discord-everyday.jsonl", "files/discord-export.json")


def option_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, required=True, help="the folder of train/, eval/ and files/")
    parser.add_argument("--scores", type=Path, default=DEFAULT_FOLDER, help="where scores are kept, by model")
    return parser


def messages_in(path: Path) -> list[ChatMessage]:
    return list(by_channel(read_unsorted(path)))
