"""The network: the first layers of a multilingual MiniLM, and one attention-pooled output per label."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from transformers import AutoModel

from analysis.scoring.scores import EMOTIONS

BASE_MODEL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
LAYERS = 4
WIDTH = 384
HEADS = 12
OUTPUTS = len(EMOTIONS) + 2
POSITIONS = 128
NORM_EPSILON = 1e-12
_DROPOUT = 0.1
_HAS_BF16 = any(has for name, has in torch.cpu.get_capabilities().items() if name.endswith("bf16"))


def _product(left: Tensor, right: Tensor) -> Tensor:
    return torch.from_numpy(np.matmul(left.detach().numpy(), right.detach().numpy()))


class _NumpyLinear(torch.autograd.Function):
    """NumPy's OpenBLAS multiplies faster than torch's MKL on AMD processors, and that is most of training."""

    @staticmethod
    def forward(context: Any, inputs: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
        context.save_for_backward(inputs, weight)
        return _product(inputs, weight.T).add_(bias)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        inputs, weight = context.saved_tensors
        gradient = gradient.contiguous()
        return _product(gradient, weight), _product(gradient.T, inputs), gradient.sum(0)


def _apply(linear: nn.Linear, inputs: Tensor) -> Tensor:
    if _HAS_BF16:
        return functional.linear(inputs.bfloat16(), linear.weight.bfloat16(), linear.bias.bfloat16()).float()
    return _NumpyLinear.apply(inputs, linear.weight, linear.bias)


def _drop(values: Tensor, noise: np.random.Generator | None) -> Tensor:
    """Dropout from the batch's own generator, since torch's shared one would make threads race."""
    if noise is None:
        return values
    kept = noise.random(tuple(values.shape), dtype=np.float32) >= _DROPOUT
    return values * torch.from_numpy(kept * np.float32(1 / (1 - _DROPOUT)))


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

    def forward(self, states: Tensor, rows: int, noise: np.random.Generator | None) -> Tensor:
        heads = _apply(self.attend, states).view(rows, -1, 3, HEADS, WIDTH // HEADS).permute(2, 0, 3, 1, 4)
        attended = functional.scaled_dot_product_attention(*heads).transpose(1, 2).reshape(-1, WIDTH)
        states = self.first_norm(states + _drop(_apply(self.merge, attended), noise))
        expanded = functional.gelu(_apply(self.expand, states))
        return self.second_norm(states + _drop(_apply(self.reduce, expanded), noise))


class Encoder(nn.Module):
    """Takes rows of equal length, so there is no padding to mask or to pay for."""

    def __init__(self, kept_pieces: list[int]) -> None:
        super().__init__()
        base = AutoModel.from_pretrained(BASE_MODEL, num_hidden_layers=LAYERS)
        tables = base.embeddings
        self.pieces = nn.Embedding.from_pretrained(
            tables.word_embeddings.weight.data[kept_pieces], freeze=False, sparse=True
        )
        self.positions = nn.Parameter(
            tables.position_embeddings.weight.data[:POSITIONS] + tables.token_type_embeddings.weight.data[0]
        )
        self.norm = tables.LayerNorm
        self.layers = nn.ModuleList(Layer(layer) for layer in base.encoder.layer)
        # Each label votes on every piece and weighs the pieces itself, so one insult is not averaged away.
        self.votes = nn.Linear(WIDTH, OUTPUTS)
        self.weights = nn.Linear(WIDTH, OUTPUTS, bias=False)
        nn.init.zeros_(self.weights.weight)
        nn.init.constant_(self.votes.bias[: len(EMOTIONS)], -2.5)

    def forward(self, ids: Tensor, noise: np.random.Generator | None = None) -> Tensor:
        rows, length = ids.shape
        states = _drop(self.norm(self.pieces(ids) + self.positions[:length]), noise).view(-1, WIDTH)
        for layer in self.layers:
            states = layer(states, rows, noise)
        states = _drop(states, noise).view(rows, length, WIDTH)
        return (self.votes(states) * self.weights(states).softmax(1)).sum(1)
