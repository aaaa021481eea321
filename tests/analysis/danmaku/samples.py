"""Made-up danmaku files."""

import io
import json
import wave
from collections.abc import Iterable
from xml.sax.saxutils import escape

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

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


def niconico(texts: Iterable[str]) -> str:
    rows = (
        f'  <chat thread="77" no="{n + 1}" vpos="{n * 150}" mail="184">{escape(text)}</chat>\n'
        for n, text in enumerate(texts)
    )
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<packet>\n  <thread resultcode="0" thread="77"/>\n'
    return f"{head}{''.join(rows)}</packet>\n"


def _segment_class() -> type:
    """Google's own encoder and decoder, so that ours is checked against something else."""
    file = descriptor_pb2.FileDescriptorProto(name="segment.proto", syntax="proto3")
    field = descriptor_pb2.FieldDescriptorProto
    comment, whole = file.message_type.add(name="Comment"), file.message_type.add(name="Segment")
    for name, number, kind in [
        ("id", 1, field.TYPE_INT64),
        ("progress", 2, field.TYPE_INT32),
        ("mode", 3, field.TYPE_INT32),
        ("color", 5, field.TYPE_UINT32),
        ("content", 7, field.TYPE_STRING),
        ("later", 30, field.TYPE_DOUBLE),
    ]:
        comment.field.add(name=name, number=number, type=kind)
    whole.field.add(name="elems", number=1, type_name="Comment", label=field.LABEL_REPEATED)
    whole.field.add(name="state", number=2, type=field.TYPE_INT32)
    return message_factory.GetMessages([file], descriptor_pool.DescriptorPool())["Segment"]


Segment = _segment_class()


def segment(texts: Iterable[str]) -> bytes:
    comments = [
        {"id": 2**60 + n, "progress": n * 1500, "mode": 1, "color": 0xFFFFFF, "content": text, "later": 0.5}
        for n, text in enumerate(texts)
    ]
    return Segment(elems=comments, state=1).SerializeToString()
