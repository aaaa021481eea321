"""The operator's settings. The environment outranks `.env`, which outranks `config.toml`."""

import difflib
import io
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from dotenv.parser import parse_stream
from pydantic import (
    AliasChoices,
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import (
    BaseSettings,
    NoDecode,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
)

from nudges.analysis_options import REVIEW_TIMEOUT_SECONDS, REVIEWS_AN_HOUR, REVIEWS_AN_HOUR_PER_SERVER
from reading.errors import BadInput
from reading.nesting import load_toml
from reading.text import open_text

PREFIX = "BACKCHANNEL_"
DOTENV = Path(".env")
CONFIG = Path("config.toml")
# These also go by their customary names, without the prefix.
_UNPREFIXED = ("discord_token", "mongodb_uri", "openai_api_key", "openai_base_url")
_SHORTEST_KEY = 32
_MOST_SHARDS = 100_000
_MOST_FILE_BYTES = 100_000
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f]")


def _either_name(name: str) -> Any:
    return Field(default=None, validation_alias=AliasChoices(name, PREFIX + name))


class AnalysisSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    enabled: bool = False
    key: SecretStr | None = None
    scorer: str = "builtin"
    threads: int | None = Field(default=None, ge=1, le=256)
    caption_model: str | None = None
    image_model: str | None = None
    font_file: Path | None = None
    review_model: str | None = None
    review_timeout_seconds: float = Field(default=REVIEW_TIMEOUT_SECONDS, gt=0, le=300)
    reviews_an_hour: int = Field(default=REVIEWS_AN_HOUR, ge=0, le=1_000_000)
    reviews_an_hour_per_server: int = Field(default=REVIEWS_AN_HOUR_PER_SERVER, ge=0, le=1_000_000)

    @field_validator("key")
    @classmethod
    def _long_enough(cls, value: SecretStr | None) -> SecretStr | None:
        if value is not None and len(value.get_secret_value().strip()) < _SHORTEST_KEY:
            raise ValueError(f"it must be {_SHORTEST_KEY} or more random characters")
        return value


class Settings(BaseSettings):
    """`config.example.toml` explains each one."""

    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_nested_delimiter="__", env_ignore_empty=True, frozen=True
    )

    discord_token: SecretStr | None = _either_name("discord_token")
    data_dir: Path = Path("data")
    mongodb_uri: SecretStr | None = _either_name("mongodb_uri")
    message_content_intent: bool = False
    members_intent: bool = False
    timeouts: bool = False
    removal_grace_days: int = Field(default=7, ge=0, le=3650)
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "console", "json"] = "auto"
    api_base: str = "https://discord.com/api/v10"
    shard_count: int | None = Field(default=None, ge=1, le=_MOST_SHARDS)
    shard_ids: Annotated[tuple[int, ...] | None, NoDecode] = None
    http_port: int | None = Field(default=None, ge=1, le=65535)
    http_host: str = "127.0.0.1"
    analysis: AnalysisSettings = AnalysisSettings()
    openai_api_key: SecretStr | None = _either_name("openai_api_key")
    openai_base_url: str | None = _either_name("openai_base_url")

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        # `load_settings` reads the two files, in whatever encoding they were saved, and passes them in.
        return env_settings, init_settings

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _any_case(cls, value: object) -> object:
        return value.strip().lower() if isinstance(value, str) else value

    @field_validator("data_dir")
    @classmethod
    def _expand_home(cls, value: Path) -> Path:
        return value.expanduser()

    @field_validator("api_base")
    @classmethod
    def _versioned_url(cls, value: str) -> str:
        value = value.strip().rstrip("/")
        if not (match := re.fullmatch(r"https?://[^/\s]+(/\S*)?", value)):
            raise ValueError("it must be an address such as http://127.0.0.1:8080/api/v10")
        return value if match[1] else f"{value}/api/v10"

    @field_validator("openai_base_url")
    @classmethod
    def _web_address(cls, value: str | None) -> str | None:
        host = r"(?:[^/\s@]+@)?(?:[\w.-]+|\[[\da-f:]+\])(?::\d{1,5})?"
        if value and not re.fullmatch(rf"https?://{host}(?:[/?]\S*)?", value.strip(), re.IGNORECASE):
            raise ValueError("it must be an address such as http://127.0.0.1:8080/v1")
        return value and value.strip()

    @field_validator("shard_ids", mode="before")
    @classmethod
    def _ranges(cls, value: object) -> object:
        if not isinstance(value, str | int):
            return value
        spans = [
            re.fullmatch(r"\s*(\d{1,5})(?:\s*-\s*(\d{1,5}))?\s*", part)
            for part in str(value).strip("[]").split(",")
        ]
        if not all(spans):
            raise ValueError('it must be numbers or ranges, such as "0-3" or "0,2"')
        ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span]
        if sum(map(len, ranges)) > _MOST_SHARDS:
            raise ValueError(f"it must name at most {_MOST_SHARDS:,} shards")
        return sorted(set().union(*ranges))

    @model_validator(mode="after")
    def _shards_agree(self) -> Self:
        if self.shard_ids is None:
            return self
        if self.shard_count is None:
            raise ValueError("shard_ids needs shard_count, the number of shards in all processes together")
        if not self.shard_ids or not all(0 <= shard < self.shard_count for shard in self.shard_ids):
            raise ValueError(f"shard_ids must lie between 0 and {self.shard_count - 1}")
        return self

    @model_validator(mode="after")
    def _holds_have_a_key(self) -> Self:
        # A key on one host's disk would be lost with it, and unknown to the other processes.
        if self.analysis.enabled and self.mongodb_uri is not None and self.analysis.key is None:
            raise ValueError(
                "analysis on MongoDB needs BACKCHANNEL_ANALYSIS__KEY, which encrypts held messages; "
                "make one with `openssl rand -base64 32`"
            )
        return self

    @model_validator(mode="after")
    def _review_has_an_endpoint(self) -> Self:
        # Otherwise chat would go to OpenAI, only to be refused there.
        if self.analysis.review_model and not (self.openai_base_url or self.openai_api_key):
            raise ValueError(
                "BACKCHANNEL_ANALYSIS__REVIEW_MODEL needs OPENAI_BASE_URL, the address of its service, "
                "or OPENAI_API_KEY for OpenAI's own"
            )
        return self

    @property
    def token(self) -> str:
        """Without the spaces, quotes or `Bot ` that come along when it is pasted."""
        return cleaned_token(self.discord_token.get_secret_value()) if self.discord_token else ""


def cleaned_token(pasted: str) -> str:
    return pasted.strip().strip("'\"").removeprefix("Bot ").strip()


def load_settings() -> Settings:
    from_config, from_dotenv = dict(_config_values()), dict(_known(_dotenv_values(), str(DOTENV)))
    _refuse_escapes(from_config, CONFIG)
    _refuse_escapes(from_dotenv, DOTENV)
    from_environment = dict(_known(os.environ, "The environment"))
    try:
        return Settings(**_nested(from_config | from_dotenv))
    except ValidationError as error:
        problem = error.errors()[0]
        name = ".".join(part for part in problem["loc"] if isinstance(part, str))
        reason = problem["msg"].removeprefix("Value error, ")
        reason = reason[0].lower() + reason[1:]
        if not name:
            raise BadInput(f"The settings do not agree: {reason}.") from None
        place = f"{CONFIG}, {name}"
        if name in from_environment or name in from_dotenv:
            place = f"{'The environment' if name in from_environment else DOTENV}, {_variable(name)}"
        raise BadInput(f"{place}: {reason}; config.example.toml explains each setting.") from None


def _refuse_escapes(values: Mapping[str, object], path: Path) -> None:
    r"""In double quotes, the \b of "C:\backchannel" is a backspace, and would end up in a folder's name."""
    for name, value in values.items():
        if isinstance(value, str) and _CONTROL_CHARACTER.search(value.strip("\n")):
            raise BadInput(
                f"{path}, {name if path == CONFIG else _variable(name)}: a backslash in double quotes starts "
                r"a special character; write a Windows path in single quotes, as 'C:\backchannel', "
                'or with forward slashes, as "C:/backchannel".'
            )


def setting_names(model: type[BaseModel] = Settings) -> Iterator[str]:
    """With a dot for each level, as in a TOML table."""
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from (f"{name}.{inner}" for inner in setting_names(field.annotation))
        else:
            yield name


def _variable(name: str) -> str:
    return ("" if name in _UNPREFIXED else PREFIX) + name.upper().replace(".", "__")


def _nearest(name: str, cutoff: float) -> str | None:
    return next(iter(difflib.get_close_matches(name[:80], list(setting_names()), n=1, cutoff=cutoff)), None)


def _known(variables: Mapping[str, str], place: str) -> Iterator[tuple[str, str]]:
    names = set(setting_names())
    is_file = variables is not os.environ
    for variable, value in variables.items():
        is_ours = variable.upper().startswith(PREFIX)
        name = variable.upper().removeprefix(PREFIX).lower().replace("__", ".")
        if name in names and (is_ours or name in _UNPREFIXED):
            if value.strip():
                yield name, value
        # Only a near miss is refused: hosts such as Kubernetes add BACKCHANNEL_* variables of their own.
        elif is_ours or is_file:
            cutoff = 0.85 if not is_ours else 0 if is_file else 0.7
            if (nearest := _nearest(name, cutoff)) and (is_ours or nearest in _UNPREFIXED):
                raise BadInput(
                    f"{place} sets {variable}, which is not a setting: did you mean {_variable(nearest)}?"
                )


def _read(path: Path) -> str:
    if not path.exists():
        return ""
    with open_text(path, max_bytes=_MOST_FILE_BYTES, cure="keep only settings in it") as file:
        return file.read()


def _dotenv_values() -> dict[str, str]:
    values = {}
    for binding in parse_stream(io.StringIO(_read(DOTENV))):
        if binding.error:
            raise BadInput(f"{DOTENV}, line {binding.original.line}, cannot be read: write it as NAME=value.")
        if binding.key and binding.value is not None:
            values[binding.key] = binding.value
    return values


def _config_values() -> Iterator[tuple[str, object]]:
    try:
        document = load_toml(_read(CONFIG), name=str(CONFIG))
    except ValueError as error:
        raise BadInput(
            f"{CONFIG} is not valid TOML ({error}): put text in straight quotes, "
            r"and a Windows path in single quotes, as 'C:\backchannel'."
        ) from None
    names = set(setting_names())
    for key, value in _flattened(document):
        if key.lower() not in names:
            raise BadInput(
                f"{CONFIG} has a key {key[:80]!r}, which is not a setting: "
                f"did you mean '{_nearest(key.lower(), 0)}'?"
            )
        if value != "":
            yield key.lower(), value


def _flattened(table: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{inner}", leaf) for inner, leaf in _flattened(value))
        else:
            yield key, value


def _nested(values: Mapping[str, object]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for name, value in values.items():
        *tables, key = name.split(".")
        level = nested
        for table in tables:
            level = level.setdefault(table, {})
        level[key] = value
    return nested
