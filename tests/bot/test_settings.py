import re
import tomllib
from pathlib import Path

import pytest

from bot.settings import Settings, load_settings, setting_names
from reading.errors import BadInput

EXAMPLE = Path(__file__).parents[2] / "config.example.toml"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_example_explains_every_setting_and_gives_its_real_default():
    entries = re.findall(r"^# .+\n# ([\w.]+) = (.+)$", EXAMPLE.read_text(), re.MULTILINE)
    assert sorted(name for name, _ in entries) == sorted(setting_names())
    assert tomllib.loads(EXAMPLE.read_text()) == {}
    Path("config.toml").write_text("\n".join(f"{name} = {value}" for name, value in entries))
    assert load_settings().model_dump() == Settings().model_dump()


def test_the_environment_outranks_dotenv_which_outranks_the_config(monkeypatch):
    Path("config.toml").write_text(
        'discord_token = "a"\nlog_level = "error"\nhttp_port = 1\ndata_dir = "kept"'
    )
    Path(".env").write_text(
        "DISCORD_TOKEN=b\nBACKCHANNEL_LOG_LEVEL=DEBUG\nBACKCHANNEL_HTTP_PORT=2\nOTHER_APP=1"
    )
    assert load_settings().token == "b"
    monkeypatch.setenv("BACKCHANNEL_HTTP_PORT", "3")
    monkeypatch.setenv("DISCORD_TOKEN", "c")
    monkeypatch.setenv("BACKCHANNEL_SERVICE_HOST", "set by the host")
    settings = load_settings()
    assert (settings.token, settings.log_level, settings.http_port, settings.data_dir) == (
        "c",
        "debug",
        3,
        Path("kept"),
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows(encoding):
    Path("config.toml").write_bytes("data_dir = 'données'\r\n".encode(encoding))
    Path(".env").write_bytes('DISCORD_TOKEN = "Bot abc"\r\n'.encode(encoding))
    settings = load_settings()
    assert (settings.token, settings.data_dir) == ("abc", Path("données"))


def test_shard_ranges_and_a_bare_proxy_address(monkeypatch):
    Path("config.toml").write_text('shard_count = 8\napi_base = "http://127.0.0.1:8080/"')
    monkeypatch.setenv("BACKCHANNEL_SHARD_IDS", "0-2, 7")
    settings = load_settings()
    assert (settings.shard_ids, settings.api_base) == ((0, 1, 2, 7), "http://127.0.0.1:8080/api/v10")


@pytest.mark.parametrize(
    ("place", "text", "complaint"),
    [
        ("config.toml", 'data_dri = "x"', "config.toml.*data_dri.*did you mean 'data_dir'"),
        ("config.toml", "http_port = 'eighty'", "config.toml, http_port: .*integer"),
        ("config.toml", "data_dir = C:\\bot", "not valid TOML.*line 1"),
        ("config.toml", r'data_dir = "C:\backchannel"', "config.toml, data_dir: .*path in single quotes"),
        ("config.toml", r'analysis.font_file = "C:\fonts\noto.ttf"', "font_file: .*path in single quotes"),
        ("config.toml", r'data_dir = "C:\Users\me"', "Windows path in single quotes"),
        (".env", r'BACKCHANNEL_DATA_DIR="D:\apps"', "BACKCHANNEL_DATA_DIR: .*path in single quotes"),
        pytest.param("config.toml", "a = " + "[" * 3000, "nested over 64", id="deep value"),
        pytest.param("config.toml", "a." * 3000 + "a = 1", "nested over 64", id="deep key"),
        pytest.param("config.toml", "http_port = " + "9" * 5000, "not valid TOML", id="long number"),
        pytest.param(".env", "#" * 100_001, "over the limit of 100 KB", id="large"),
        ("config.toml", "shard_ids = '0-99999,0-99999'", "at most 100,000 shards"),
        ("config.toml", "shard_ids = [0]", "needs shard_count"),
        ("config.toml", "shard_ids = [2]\nshard_count = 2", "between 0 and 1"),
        (".env", "DISCORD_TOKN=secret", "did you mean DISCORD_TOKEN"),
        (".env", "BACKCHANNEL_LOGLEVEL=info", "did you mean BACKCHANNEL_LOG_LEVEL"),
        (".env", "\nA='secret", r"\.env, line \d"),
        ("environment", "BACKCHANNEL_DATADIR=x", "did you mean BACKCHANNEL_DATA_DIR"),
        ("environment", "BACKCHANNEL_LOG_LEVEL=loud", "The environment, BACKCHANNEL_LOG_LEVEL: .*'debug'"),
    ],
)
def test_a_slip_names_its_place_and_cure(place, text, complaint, monkeypatch):
    if place == "environment":
        monkeypatch.setenv(*text.split("="))
    else:
        Path(place).write_text(text)
    with pytest.raises(BadInput, match=complaint) as refusal:
        load_settings()
    assert "secret" not in str(refusal.value) and "\n" not in str(refusal.value)
