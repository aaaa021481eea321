import json
import subprocess
import sys

import pytest

SCRIPT = """
import logging, structlog
from bot.logs import configure_logging
from bot.settings import Settings

configure_logging(Settings(discord_token="the.token", log_level="debug", log_format={log_format!r}))
logging.getLogger("discord.gateway").debug("payload with chat")
try:
    local = "chat " + "in a local"
    raise OSError("the." + "token /webhooks/1/" + "hook.key mongodb://" + "user:pass@host")
except OSError:
    structlog.get_logger().exception("it_failed")
"""


@pytest.mark.parametrize("log_format", ["auto", "console"])
def test_no_secret_or_chat_is_logged_and_a_pipe_gets_json(log_format):
    script = SCRIPT.format(log_format=log_format)
    logged = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr
    assert "it_failed" in logged and "OSError" in logged
    assert not [secret for secret in ("the.token", "hook.key", "user:pass", "chat") if secret in logged]
    assert logged.startswith("{") == (log_format == "auto")
    assert log_format == "console" or json.loads(logged)["level"] == "error"
