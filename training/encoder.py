"""The encoder: all twelve layers of a multilingual MiniLM, over its frozen word-piece vectors."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

BASE_MODEL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
WIDTH = 384
HEADS = 12
POSITIONS = 128
NORM_EPSILON = 1e-12
# It halves the training time on a processor that has it, and is far slower on one that has not.
_HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()


class Layer(nn.Module):
    def __init__(self, source: Any) -> None:
        super().__init__()
        parts = (source.attention.self.query, source.attention.self.key, source.attention.self.value)
        self.attend = nn.Linear(WIDTH, 3 * WIDTH)
        self.attend.weight.data = torch.cat([part.weight.data for part in parts])
        self.attend.bias.data = torch.cat([part.bias.data for part in parts])
        self.merge = source.attention.output.dense
        self.first_norm = source.attention.output.LayerNorm
        self.expand = source.intermediate.dense
        self.reduce = source.output.dense
        self.second_norm = source.output.LayerNorm

    def forward(self, states: Tensor) -> Tensor:
        heads = self.attend(states).unflatten(2, (3, HEADS, -1)).permute(2, 0, 3, 1, 4)
        attended = functional.scaled_dot_product_attention(*heads).transpose(1, 2).flatten(2)
        states = self.first_norm(states + self.merge(attended))
        return self.second_norm(states + self.reduce(functional.gelu(self.expand(states))))


class Pool(nn.Module):
    """Each output votes on every piece and weighs the pieces itself, so one insult is not averaged away."""

    def __init__(self, width: int, outputs: int) -> None:
        super().__init__()
        self.votes = nn.Linear(width, outputs)
        self.weights = nn.Linear(width, outputs, bias=False)
        nn.init.zeros_(self.weights.weight)

    def forward(self, states: Tensor) -> Tensor:
        return (self.votes(states) * self.weights(states).softmax(1)).sum(1)


class Encoder(nn.Module):
    """Gives `rude` and `hostile`. Takes rows of equal length, so there is no padding to mask or pay for."""

    def __init__(self, base: Any) -> None:
        super().__init__()
        tables = base.embeddings
        self.positions = nn.Parameter(
            tables.position_embeddings.weight.data[:POSITIONS] + tables.token_type_embeddings.weight.data[0]
        )
        self.norm = tables.LayerNorm
        self.layers = nn.Sequential(*map(Layer, base.encoder.layer))
        self.pool = Pool(WIDTH, 2)

    def forward(self, vectors: Tensor) -> Tensor:
        with torch.autocast("cpu", torch.bfloat16, enabled=self.training and _HAS_BFLOAT16):
            states = self.layers(self.norm(vectors + self.positions[: vectors.shape[1]]))
        return self.pool(states.float())
