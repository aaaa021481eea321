"""Made-up danmaku files."""

import io
import json
import wave
from collections.abc import Iterable
from xml.sax.saxutils import escape

KIND = ["这首歌真好听", "thank you for this lovely video", "谢谢分享"]
RUDE = ["你这个傻逼，滚出去", "shut up, you fucking idiot"]
MIXED = [KIND[0], RUDE[0], KIND[1], RUDE[1], KIND[2], RUDE[0]]


def bilibili(texts: Iterable[str], *, every: float = 1.5) -> str:
    rows = (
        f'  <d p="{n * every},1,25,16777215,1700000000,0,a{n % 7}b2c3d4,{9000 + n},10">{escape(text)}</d>\n'
        for n, text in enumerate(texts)
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<i>\n  <chatid>7</chatid>\n{"".join(rows)}</i>\n'


def tencent(texts: Iterable[str]) -> str:
    records = [
        {"id": str(n), "time_offset": str(n * 1500), "up_count": "3", "content": text}
        for n, text in enumerate(texts)
    ]
    return json.dumps({"barrage_list": records, "more": [1.10]}, indent=1, ensure_ascii=False)


def silence(seconds: int) -> bytes:
    """A <video> plays sound alone just as well, and this needs no encoder."""
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(16_000 * seconds))
    return file.getvalue()
