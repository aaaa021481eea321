"""Writes the networks as ONNX graphs, with int8 weights, in ONNX Runtime's fused operators."""

from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from training.encoder import HEADS, NORM_EPSILON, WIDTH, Encoder, Pool
from training.lstm import HIDDEN, Lstm

_RUNTIME = "com.microsoft"
# Seven bits: without VNNI, the x86 instruction that multiplies bytes overflows on eight.
_WEIGHT_LIMIT = 63


def to_int8(
    values: NDArray[Any], axis: int, limit: int = 127
) -> tuple[NDArray[np.int8], NDArray[np.float32]]:
    scales = (np.abs(values).max(axis, keepdims=True).clip(1e-8) / limit).astype(np.float32)
    return np.round(values / scales).astype(np.int8), scales


class _Graph:
    def __init__(self) -> None:
        self.nodes: list[Any] = []
        self.constants: list[Any] = []

    def add(self, operator: str, *inputs: Any, domain: str = "", **attributes: Any) -> str:
        """An input is a node's name, or an array or tensor to store."""
        name = f"{operator}_{len(self.nodes)}"
        names = [value if isinstance(value, str) else self._store(value) for value in inputs]
        self.nodes.append(helper.make_node(operator, names, [name], domain=domain, **attributes))
        return name

    def _store(self, value: Any) -> str:
        name = f"constant_{len(self.constants)}"
        array = value.detach().numpy() if hasattr(value, "detach") else np.asarray(value)
        self.constants.append(numpy_helper.from_array(array, name))
        return name

    def linear(self, states: str, layer: Any, *, with_bias: bool = True) -> str:
        weights, scales = to_int8(layer.weight.detach().numpy().T, 0, _WEIGHT_LIMIT)
        bias = [layer.bias] if with_bias else []
        zeros = np.zeros(scales.size, np.int8)
        return self.add("DynamicQuantizeMatMul", states, weights, scales[0], zeros, *bias, domain=_RUNTIME)

    def add_and_norm(self, states: str, skipped: str, norm: Any) -> str:
        total = self.add("Add", states, skipped)
        return self.add("LayerNormalization", total, norm.weight, norm.bias, epsilon=NORM_EPSILON)

    def save(self, states: str, pool: Pool, path: Path) -> None:
        """The graph maps one window's `vectors`, shaped [1, length, WIDTH], to its `logits`."""
        votes = self.add("Add", self.add("MatMul", states, pool.votes.weight.T), pool.votes.bias)
        weights = self.add("Softmax", self.add("MatMul", states, pool.weights.weight.T), axis=1)
        total = self.add("ReduceSum", self.add("Mul", votes, weights), np.array([1], np.int64), keepdims=0)
        described = helper.make_graph(
            [*self.nodes, helper.make_node("Identity", [total], ["logits"])],
            "backchannel",
            [helper.make_tensor_value_info("vectors", TensorProto.FLOAT, [1, "length", WIDTH])],
            [helper.make_tensor_value_info("logits", TensorProto.FLOAT, [1, pool.votes.out_features])],
            self.constants,
        )
        opsets = [helper.make_opsetid("", 17), helper.make_opsetid(_RUNTIME, 1)]
        onnx.save(helper.make_model(described, opset_imports=opsets, ir_version=8), path)


def export_network(model: Encoder, path: Path) -> None:
    graph = _Graph()
    length = graph.add("Shape", "vectors", start=1, end=2)
    positions = graph.add(
        "Slice", model.positions[None], np.array([0], np.int64), length, np.array([1], np.int64)
    )
    states = graph.add_and_norm("vectors", positions, model.norm)
    for number, layer in enumerate(model.layers):
        parts = [f"{part}_{number}" for part in ("query", "key", "value")]
        graph.nodes.append(helper.make_node("Split", [graph.linear(states, layer.attend)], parts, axis=2))
        attended = graph.add("MultiHeadAttention", *parts, domain=_RUNTIME, num_heads=HEADS)
        states = graph.add_and_norm(graph.linear(attended, layer.merge), states, layer.first_norm)
        expanded = graph.linear(states, layer.expand, with_bias=False)
        expanded = graph.add("BiasGelu", expanded, layer.expand.bias, domain=_RUNTIME)
        states = graph.add_and_norm(graph.linear(expanded, layer.reduce), states, layer.second_norm)
    graph.save(states, model.pool, path)


def export_lstm(model: Lstm, path: Path) -> None:
    def stacked(name: str) -> NDArray[np.float32]:
        """Both directions, with the gates moved from torch's order to ONNX's."""
        both = np.stack([getattr(model.lstm, f"{name}_l0{end}").detach().numpy() for end in ("", "_reverse")])
        return both.reshape(2, 4, HIDDEN, -1)[:, [0, 3, 1, 2]].reshape(both.shape)

    graph = _Graph()
    centred = graph.add("Sub", "vectors", model.centre)
    normed = graph.add("LayerNormalization", centred, np.ones(WIDTH, np.float32))
    narrowed = graph.linear(normed, model.narrow, with_bias=False)
    words = graph.add("BiasGelu", narrowed, model.narrow.bias, domain=_RUNTIME)
    in_context = graph.add(
        "LSTM",
        graph.add("Transpose", words, perm=[1, 0, 2]),
        stacked("weight_ih"),
        stacked("weight_hh"),
        np.hstack([stacked("bias_ih"), stacked("bias_hh")]),
        direction="bidirectional",
        hidden_size=HIDDEN,
    )
    in_context = graph.add("Reshape", in_context, np.array([1, -1, 2 * HIDDEN], np.int64))
    graph.save(graph.add("Concat", words, in_context, axis=2), model.pool, path)
