"""Real bullet comments from the data folder."""

from pathlib import Path

from analysis.danmaku.files import read_danmaku


def from_files(data: Path) -> list[str]:
    paths = [*sorted((data / "files").glob("bilibili-*.xml")), data / "files/tencent.json"]
    return [comment.text for path in paths for comment in read_danmaku(path).comments if comment.text]


def smartbullets(data: Path, label: str) -> list[list[str]]:
    """Each comment's words; `negative` are those that its authors found rude."""
    lines = (data / "train/smartbullets" / label).read_text("utf-8").splitlines()
    return [line.split() for line in lines if line.strip()]
