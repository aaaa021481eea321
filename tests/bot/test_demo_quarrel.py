import subprocess
import sys

WITHOUT_THE_EXTRA = """
import sys
sys.modules.update(dict.fromkeys(["cryptography", "numpy", "onnxruntime", "stopwordsiso", "tomotopy"]))
from bot.cli import main
main()
"""


def test_without_the_analysis_extra_it_plays_no_quarrel(tmp_path):
    command = [sys.executable, "-c", WITHOUT_THE_EXTRA, "demo", "--no-browser"]
    story = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert "The entry in the mod log" in story and "#raids" not in story


def test_a_second_chance_needs_no_extra(tmp_path):
    command = [
        sys.executable,
        "-c",
        WITHOUT_THE_EXTRA.replace('"cryptography", ', ""),
        "demo",
        "--no-browser",
    ]
    assert "Ask\xa0a\xa0moderator" in subprocess.check_output(command, cwd=tmp_path, text=True)
