import codecs
from pathlib import Path

import pytest

from reading.errors import BadInput
from reading.text import decode, open_text

TABLE = "key,text\ngentle,请大家冷静一下 🙂\n"


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_unicode_reads_the_same_however_it_is_saved(codec: str, ending: str, tmp_path: Path) -> None:
    data = TABLE.replace("\n", ending).encode(codec)
    (tmp_path / "t.csv").write_bytes(data)
    assert decode(data, name="t.csv") == TABLE
    with open_text(tmp_path / "t.csv") as file:
        assert file.read() == TABLE


@pytest.mark.parametrize(
    ("codec", "text"),
    [
        ("cp1252", "café"),
        ("cp1252", "Bitte bleib höflich – schöne Grüße, it’s fine"),
        ("cp1252", "Merci de rester poli, c'est très important pour l'équipe"),
        ("cp1250", "Proszę, bądźcie dla siebie mili, dziękuję za zrozumienie i życzę miłego dnia"),
        ("cp1251", "Пожалуйста, давайте говорить спокойно и уважать друг друга"),
        ("gbk", "请大家冷静一下，我们在这个频道里只讨论游戏的问题"),
        ("gbk", "腊凌并横腊凌并横"),
        ("cp950", "請大家冷靜一下，我們在這個頻道裡只討論遊戲的問題"),
        ("cp932", "みなさん、少し落ち着いて話しましょう。ここはゲームの話をする場所です"),
        ("cp949", "여러분 조금 진정하고 이야기합시다 여기는 게임 이야기를 하는 곳입니다"),
    ],
)
def test_windows_code_pages(codec: str, text: str) -> None:
    table = f"key;text\ngentle;{text}\n"
    assert decode(table.encode(codec), name="t.csv") == table


def test_too_little_to_tell_the_code_page_is_refused_unless_it_is_named() -> None:
    data = "key,text\na,你好\n".encode("gbk")
    with pytest.raises(BadInput, match=r"t\.csv, line 2: .* UTF-8"):
        decode(data, name="t.csv")
    assert decode(data, name="t.csv", encoding="gbk") == "key,text\na,你好\n"


def test_one_damaged_byte_does_not_turn_utf8_into_a_code_page() -> None:
    with pytest.raises(BadInput, match="line 3"):
        decode("a\nschöne Grüße\n".encode() + b"caf\xe9\n", name="t.csv")


def test_a_byte_order_mark_outranks_the_named_encoding() -> None:
    assert decode(codecs.BOM_UTF8 + "é".encode(), name="t", encoding="cp1252") == "é"


@pytest.mark.parametrize(
    ("data", "encoding", "cure"),
    [
        (b"PK\x03\x04rest", None, "save the sheet as CSV"),
        (b"\x7fELF" + bytes(200), None, "not a text file"),
        ("cut".encode("utf-16")[:-1], None, "not valid utf-16"),
        (b"text", "klingon", "not an encoding"),
        (b"text", "base64", "not an encoding"),
    ],
)
def test_what_is_not_text_names_the_cure(data: bytes, encoding: str | None, cure: str) -> None:
    with pytest.raises(BadInput, match=cure):
        decode(data, name="t", encoding=encoding)


def test_missing_file_and_folder(tmp_path: Path) -> None:
    with pytest.raises(BadInput, match="does not exist"):
        open_text(tmp_path / "none.csv")
    with pytest.raises(BadInput, match="folder"):
        open_text(tmp_path)
