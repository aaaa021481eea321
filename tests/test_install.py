import subprocess
import sys

from scripts import install


def test_progress_counts_downloads_and_then_installs():
    output = (
        "Collecting numpy==2.0 (from -r a.txt)\nRequirement already satisfied: six==1 in x\nCollecting pip\n"
    )
    assert install.progress(output, 3, {"six"}) == "Downloading: 2 of 3 packages"
    output += "Installing collected packages: numpy, discord.py\n"
    assert install.progress(output, 3, {"six", "discord-py"}) == "Installing: 1 of 2 packages"


def test_a_failure_shows_pips_reason_and_keeps_stdout_clean(tmp_path):
    (tmp_path / "pins.txt").write_text("===")
    command = [sys.executable, install.__file__, tmp_path / "pins.txt", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "") and "ERROR" in done.stderr
