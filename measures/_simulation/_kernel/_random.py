"""Random streams (SplitMix64) and draws. Each function takes a stream's state and returns the next one."""

from math import exp, log, sqrt
from typing import Any

import numpy as np

from ..._compiled import inlined_kernel, kernel
from ._records import CHOICE, EXPONENTIAL, FIXED, GAMMA, LOGNORMAL, NONE, WEIBULL

Stream = Any

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)


@inlined_kernel
def _scramble(bits: Stream) -> Stream:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    return bits ^ (bits >> np.uint64(31))


@kernel
def substream(stream: Stream, number: int) -> Stream:
    return _scramble(_scramble(stream) + _STEP * np.uint64(number + 1))


@inlined_kernel
def uniform(stream: Stream) -> tuple[float, Stream]:
    """Strictly between 0 and 1."""
    stream = stream + _STEP
    return (float(np.int64(_scramble(stream) >> np.uint64(12))) + 0.5) * 2.0**-52, stream


@inlined_kernel
def exponential(stream: Stream) -> tuple[float, Stream]:
    chance, stream = uniform(stream)
    return -log(chance), stream


@inlined_kernel
def _normal(stream: Stream) -> tuple[float, Stream]:
    """Marsaglia's polar method."""
    while True:
        x, stream = uniform(stream)
        y, stream = uniform(stream)
        x, y = 2 * x - 1, 2 * y - 1
        square = x * x + y * y
        if square < 1:
            return x * sqrt(-2 * log(square) / square), stream


@kernel
def _gamma(shape: float, stream: Stream) -> tuple[float, Stream]:
    """Marsaglia and Tsang's method."""
    factor = 1.0
    if shape < 1:
        chance, stream = uniform(stream)
        factor, shape = chance ** (1 / shape), shape + 1
    mode = shape - 1 / 3
    while True:
        normal, stream = _normal(stream)
        chance, stream = uniform(stream)
        root = 1 + normal / sqrt(9 * mode)
        cube = root * root * root
        if root > 0 and log(chance) < normal * normal / 2 + mode * (1 - cube + log(cube)):
            return factor * mode * cube, stream


@kernel
def draw(laws: Any, index: int, stream: Stream) -> tuple[float, Stream]:
    total = 0.0
    while index != NONE:
        law = laws[index]
        index = law.then
        if law.kind == EXPONENTIAL:
            value, stream = exponential(stream)
        elif law.kind == WEIBULL:
            value, stream = exponential(stream)
            value = value**law.second
        elif law.kind == LOGNORMAL:
            value, stream = _normal(stream)
            value = exp(law.second * value)
        elif law.kind == FIXED:
            value = 1.0
        elif law.kind == GAMMA:
            value, stream = _gamma(law.second, stream)
        elif law.kind == CHOICE:
            chance, stream = uniform(stream)
            index, value = law.then if chance < law.first else law.otherwise, 0.0
        else:
            value, stream = uniform(stream)
            total += law.second
        total += law.first * value
    return total, stream


@kernel
def draw_remainder(laws: Any, index: int, ageing: float, stream: Stream) -> tuple[float, Stream]:
    """What is left of a life, when lives have followed one another for between one and two times `ageing`."""
    chance, stream = uniform(stream)
    left = -ageing * (1 + chance)
    while left <= 0:
        life, stream = draw(laws, index, stream)
        left += life
    return left, stream
