"""Seals a held message and its files, and opens them again."""

import asyncio
import base64
import hashlib
import json
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Protocol

from nudges.errors import Refusal
from nudges.holds import HeldMessage, HeldPiece
from nudges.tables import Table

if TYPE_CHECKING:
    from cryptography.fernet import Fernet

_PIECE_BYTES = 1 << 20
_NO_KEY = (
    "A held message cannot be opened: the key that sealed it is missing or has changed. "
    "Whoever runs the bot can put back BACKCHANNEL_ANALYSIS__KEY, or holds.key in the data folder."
)


@dataclass(frozen=True, kw_only=True)
class FileLabel:
    name: str
    size: int
    description: str | None
    is_spoiler: bool


@dataclass(frozen=True, kw_only=True)
class Original:
    """All that it takes to put a message back, but for its files' bytes."""

    text: str
    author_name: str
    avatar_url: str
    reply_link: str | None
    files: tuple[FileLabel, ...]
    has_previews: bool = False
    hides_previews: bool = False
    is_silent: bool = False


class Sealed(Protocol):
    @property
    def sealed(self) -> str: ...


class HoldCipher:
    def __init__(self, pieces: Table[HeldPiece], key: str | None) -> None:
        self._pieces = pieces
        self._key = key

    def seal(self, original: Original) -> str:
        return self._seal(json.dumps(asdict(original)).encode())

    def open(self, hold: Sealed) -> Original:
        values = json.loads(self._open(hold.sealed))
        return Original(**values | {"files": tuple(FileLabel(**label) for label in values["files"])})

    async def put_files(self, hold: HeldMessage, contents: list[bytes]) -> None:
        whole = b"".join(contents)
        for number, start in enumerate(range(0, len(whole), _PIECE_BYTES)):
            piece = HeldPiece(
                id=f"{hold.id}:{number}",
                guild_id=hold.guild_id,
                created_at=hold.created_at,
                hold_id=hold.id,
                number=number,
                sealed=await asyncio.to_thread(self._seal, whole[start : start + _PIECE_BYTES]),
            )
            await self._pieces.insert(piece)

    async def fetch_files(self, hold: HeldMessage) -> list[tuple[FileLabel, bytes]]:
        labels = self.open(hold).files
        pieces = await self._pieces.find({"hold_id": hold.id}, order=["number"]) if labels else []
        whole = b"".join([await asyncio.to_thread(self._open, piece.sealed) for piece in pieces])
        if len(whole) != sum(label.size for label in labels):
            raise Refusal("The files of that held message have been erased.")
        files, start = [], 0
        for label in labels:
            files.append((label, whole[start : start + label.size]))
            start += label.size
        return files

    async def erase_files(self, hold: HeldMessage) -> None:
        await self._pieces.delete({"hold_id": hold.id})

    def _cipher(self) -> "Fernet":
        if self._key is None:
            raise Refusal(_NO_KEY)
        # Imported late: a bot that never held a message need not have the library.
        from cryptography.fernet import Fernet

        return Fernet(base64.urlsafe_b64encode(hashlib.sha256(self._key.encode()).digest()))

    def _seal(self, data: bytes) -> str:
        return self._cipher().encrypt(data).decode()

    def _open(self, sealed: str) -> bytes:
        cipher = self._cipher()
        from cryptography.fernet import InvalidToken

        try:
            return cipher.decrypt(sealed)
        except InvalidToken:
            raise Refusal(_NO_KEY) from None
