"""Writes the network as an int8 ONNX graph, in ONNX Runtime's fused operators."""

from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from training.encoder import HEADS, NORM_EPSILON, OUTPUTS, Encoder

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


def export_network(model: Encoder, path: Path) -> None:
    """The graph maps one window's `ids`, shaped [1, length], to its `logits`."""
    graph = _Graph()
    table, scales = to_int8(model.pieces.weight.detach().numpy(), 1)
    pieces = graph.add("Cast", graph.add("Gather", table, "ids"), to=TensorProto.FLOAT)
    pieces = graph.add("Mul", pieces, graph.add("Gather", scales, "ids"))
    length = graph.add("Shape", "ids", start=1)
    positions = graph.add(
        "Slice", model.positions[None], np.array([0], np.int64), length, np.array([1], np.int64)
    )
    states = graph.add_and_norm(pieces, positions, model.norm)
    for number, layer in enumerate(model.layers):
        parts = [f"{part}_{number}" for part in ("query", "key", "value")]
        graph.nodes.append(helper.make_node("Split", [graph.linear(states, layer.attend)], parts, axis=2))
        attended = graph.add("MultiHeadAttention", *parts, domain=_RUNTIME, num_heads=HEADS)
        states = graph.add_and_norm(graph.linear(attended, layer.merge), states, layer.first_norm)
        expanded = graph.linear(states, layer.expand, with_bias=False)
        expanded = graph.add("BiasGelu", expanded, layer.expand.bias, domain=_RUNTIME)
        states = graph.add_and_norm(graph.linear(expanded, layer.reduce), states, layer.second_norm)
    votes = graph.add("Add", graph.add("MatMul", states, model.votes.weight.T), model.votes.bias)
    weights = graph.add("Softmax", graph.add("MatMul", states, model.weights.weight.T), axis=1)
    total = graph.add("ReduceSum", graph.add("Mul", votes, weights), np.array([1], np.int64), keepdims=0)
    graph.nodes.append(helper.make_node("Identity", [total], ["logits"]))
    described = helper.make_graph(
        graph.nodes,
        "backchannel",
        [helper.make_tensor_value_info("ids", TensorProto.INT64, [1, "length"])],
        [helper.make_tensor_value_info("logits", TensorProto.FLOAT, [1, OUTPUTS])],
        graph.constants,
    )
    opsets = [helper.make_opsetid("", 17), helper.make_opsetid(_RUNTIME, 1)]
    onnx.save(helper.make_model(described, opset_imports=opsets, ir_version=8), path)
