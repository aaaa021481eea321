"""The first reading: a small LSTM over the encoder's word-piece vectors, at a fortieth of its cost."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from analysis.scoring.scores import EMOTIONS
from training.encoder import WIDTH, Pool

HIDDEN = 96
_NARROW = 192


class Lstm(nn.Module):
    """Gives the emotions, `rude` and `hostile`."""

    centre: Tensor

    def __init__(self, vectors: Tensor) -> None:
        super().__init__()
        self.register_buffer("centre", vectors.mean(0))
        self.narrow = nn.Linear(WIDTH, _NARROW)
        self.lstm = nn.LSTM(_NARROW, HIDDEN, batch_first=True, bidirectional=True)
        self.pool = Pool(_NARROW + 2 * HIDDEN, len(EMOTIONS) + 2)
        nn.init.constant_(self.pool.votes.bias, -2.5)

    def forward(self, vectors: Tensor) -> Tensor:
        normed = functional.layer_norm(vectors - self.centre, (WIDTH,))
        words = functional.gelu(self.narrow(self._drop(normed, 0.1)))
        return self.pool(self._drop(torch.cat([words, self.lstm(words)[0]], 2), 0.2))

    def _drop(self, states: Tensor, share: float) -> Tensor:
        """The same features for a whole row, which costs far less than a draw for each piece."""
        return states * functional.dropout(torch.ones_like(states[:, :1]), share, self.training)
