"""One log for our own events and the libraries', with secrets taken out of every line."""

import logging
import re
import sys

import structlog

from bot.settings import Settings

# An interaction's or a webhook's token is part of its URL, and URLs turn up in errors.
_SECRET_IN_URL = re.compile(r"(/(?:webhooks|interactions)/\d+/)[\w.-]+|(mongodb(?:\+srv)?://)[^\s\"']+")
# At debug level these print whole payloads, which hold chat.
_FLOORS = {
    "discord": logging.INFO,
    "pymongo": logging.WARNING,
    "aiosqlite": logging.INFO,
    "PIL": logging.INFO,
}


class _Redacting(structlog.stdlib.ProcessorFormatter):
    token = ""

    def format(self, record: logging.LogRecord) -> str:
        line = _SECRET_IN_URL.sub(lambda match: f"{match[1] or match[2]}[hidden]", super().format(record))
        return line.replace(self.token, "[hidden]") if self.token else line


def configure_logging(settings: Settings) -> None:
    is_console = settings.log_format == "console" or (settings.log_format == "auto" and sys.stderr.isatty())
    shared: list[structlog.typing.Processor] = [
        structlog.stdlib.add_log_level,
        structlog.stdlib.add_logger_name,
        structlog.processors.TimeStamper(fmt="%H:%M:%S" if is_console else "iso", utc=not is_console),
        # A plain traceback: the rich ones print local variables, and those hold chat.
        structlog.processors.format_exc_info,
    ]
    structlog.configure(
        processors=[
            structlog.stdlib.filter_by_level,
            *shared,
            structlog.stdlib.ProcessorFormatter.wrap_for_formatter,
        ],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.stdlib.BoundLogger,
    )
    renderer: structlog.typing.Processor = (
        structlog.dev.ConsoleRenderer(
            colors=sys.stderr.isatty(), exception_formatter=structlog.dev.plain_traceback
        )
        if is_console
        else structlog.processors.JSONRenderer()
    )
    formatter = _Redacting(processor=renderer, foreign_pre_chain=shared)
    formatter.token = settings.token
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(formatter)
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(handlers=[handler], level=level, force=True)
    for name, floor in _FLOORS.items():
        logging.getLogger(name).setLevel(max(level, floor))
