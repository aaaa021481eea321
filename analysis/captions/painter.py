"""Asks an image model for the paint inside a bubble. The outline and the letters stay ours."""

import asyncio
import base64
import io

from PIL import Image

from analysis.captions.caption import Style
from analysis.captions.endpoint import Connection, NoUsableAnswer

_MOST_PIXELS = 2048 * 2048
_KEPT_SIZE = (640, 640)
_PAINTS = {
    Style.HUMOROUS: "sunny orange watercolour with soft round blooms",
    Style.EXPOSITORY: "calm blue watercolour with slow, level waves",
    Style.TSUKKOMI: "dark red ink with sharp comic-book speed lines",
}


async def ask_for_paint(connection: Connection, style: Style) -> Image.Image:
    prompt = f"An abstract texture that fills the frame: {_PAINTS[style]}. No letters, people or objects."
    async with connection.request() as client:
        # OpenAI's gpt-image models always send the bytes and refuse this parameter. Others default to a
        # link, and we fetch no address that an answer names.
        inline = {} if "gpt-image" in connection.model else {"response_format": "b64_json"}
        answer = await client.images.generate(model=connection.model, prompt=prompt, extra_body=inline)
        encoded = answer.data[0].b64_json if answer.data else None
        if not encoded:
            raise NoUsableAnswer("the endpoint sent no picture")
        return await asyncio.to_thread(_decode, encoded)


def _decode(encoded: str) -> Image.Image:
    try:
        with Image.open(io.BytesIO(base64.b64decode(encoded)), formats=["PNG", "JPEG", "WEBP"]) as picture:
            if picture.width * picture.height > _MOST_PIXELS:
                raise NoUsableAnswer("the picture is over 2048 pixels a side")
            return picture.convert("RGB").resize(_KEPT_SIZE)
    except (OSError, Image.DecompressionBombError):
        raise NoUsableAnswer("the picture could not be read") from None
