"""An iteration in JAX, as its best user would write it: float64, one jit, scans over time, no dense matrix.

The classes are the last axis. One backward scan gives both the policy's exploitability and the next policy. Unlike
gmfg, it checks nothing and computes no gaps.
"""

import functools
import time
from collections.abc import Callable, Iterator
from typing import Any

import jax
import jax.numpy as jnp
from jax import lax

jax.config.update("jax_enable_x64", True)
Array = Any
Iteration = Callable[[Array], tuple[Array, Array]]  # from the learner's state to the next, and an exploitability


def running_sum(values: Array) -> Array:
    """Along the last axis, in two levels of small matrix products, which beats jnp.cumsum on a CPU."""
    rows = values.reshape(*values.shape[:-1], -1, 32) @ jnp.triu(jnp.ones((32, 32)))
    before = rows[..., -1] @ jnp.triu(jnp.ones((rows.shape[-2],) * 2), 1)
    return (rows + before[..., None]).reshape(values.shape)


def uniform_attachment(feature: Array) -> Array:
    classes = feature.shape[-1]
    weight = 1 - (jnp.arange(classes) + 0.5) / classes
    earlier, weighted = running_sum(jnp.stack([feature, weight * feature]))
    return (weight * earlier + weighted[..., -1:] - weighted - feature / (8 * classes)) / classes


def investment(classes: int, temperature: float) -> tuple[Iteration, Array]:
    """fixed_point. The state is the chance of investing, [time, level, class]."""
    level = jnp.arange(10.0)[:, None]
    success = (9 - level) / 10

    def forward(law: Array, invests: Array) -> tuple[Array, Array]:
        rising = law * invests * success
        return law - rising + jnp.pad(rising[:-1], ((1, 0), (0, 0))), (law * level).sum(axis=0)

    def backward(later: Array, now: Array) -> tuple[Array, Array]:
        near, invests = now
        lead = success * (jnp.pad(later[:, 1:], ((0, 0), (0, 1), (0, 0))) - later) - 2  # of investing over waiting
        gain = jnp.stack([jnp.maximum(lead[0], 0), invests * lead[1]])
        return later + 0.3 * level * (1 / (1 + near)) + gain, jax.nn.sigmoid(lead[0] / temperature)

    def iteration(policy: Array) -> tuple[Array, Array]:
        near = uniform_attachment(lax.scan(forward, jnp.zeros((10, classes)).at[0].set(1), policy)[1])
        values, policy = lax.scan(backward, jnp.zeros((2, 10, classes)), (near, policy), reverse=True)
        return policy, (values[0, 0] - values[1, 0]).mean()

    return iteration, jnp.full((50, 10, classes), 0.5)


def sis(classes: int, temperature: float) -> tuple[Iteration, Array]:
    """fixed_point. The state is the chance of quarantine, [time, susceptible or infected, class]."""

    def forward(infected: Array, isolates: Array) -> tuple[Array, Array]:
        risk = jnp.minimum(1, 0.8 * uniform_attachment(infected))
        return 0.5 * infected + (1 - infected) * (1 - isolates[0]) * risk, risk

    def backward(later: Array, now: Array) -> tuple[Array, Array]:
        risk, isolates = now
        well, ill = later[:, 0], later[:, 1]
        usual = jnp.stack([well + risk * (ill - well), -2 + 0.5 * (well + ill)], axis=1)
        lead = jnp.stack([risk * (well - ill) - 0.5, jnp.full_like(well, -0.5)], axis=1)
        return usual + jnp.stack([jnp.maximum(lead[0], 0), isolates * lead[1]]), jax.nn.sigmoid(lead[0] / temperature)

    def iteration(policy: Array) -> tuple[Array, Array]:
        risks = lax.scan(forward, jnp.full(classes, 0.5), policy)[1]
        values, policy = lax.scan(backward, jnp.zeros((2, 2, classes)), (risks, policy), reverse=True)
        return policy, (values[0] - values[1]).mean()

    return iteration, jnp.full((50, 2, classes), 0.5)


def evacuation(rate: float) -> tuple[Iteration, Array]:
    """mirror_descent with one class. The state is the scores, [time, action, cell]."""
    cell = jnp.arange(500)
    floor, i, j = jnp.unravel_index(cell, (5, 10, 10))
    allowed = jnp.stack([i < 9, i > 0, j > 0, j < 9, (i + j == 0) & (floor > 0), (i + j == 18) & (floor < 4)])
    following = cell + allowed * jnp.array([10, -10, -1, 1, -100, 100])[:, None]

    def forward(law: Array, policy: Array) -> tuple[Array, Array]:
        return jnp.zeros(500).at[following].add(law * policy, mode="promise_in_bounds"), law

    def backward(later: Array, now: Array) -> tuple[Array, Array]:
        reward, policy = now
        best, own = (reward + values.at[following].get(mode="promise_in_bounds") for values in later)
        return (best.max(axis=0), (own * policy).sum(axis=0)), own

    def iteration(scores: Array) -> tuple[Array, Array]:
        policy = jax.nn.softmax(scores, axis=1)
        rewards = 10 * (cell < 100) - jnp.log(jnp.maximum(lax.scan(forward, jnp.full(500, 1 / 500), policy)[1], 1e-20))
        (best, own), q = lax.scan(backward, (jnp.zeros(500), jnp.zeros(500)), (rewards, policy), reverse=True)
        return scores + rate * q, (best - own).mean()

    return iteration, jnp.zeros((20, 6, 500))


def timed(iteration: Iteration, state: Array, count: int) -> Iterator[tuple[float, list[float]]]:
    """Yields the seconds of an iteration and the exploitabilities, for the same `count` iterations again and again."""
    run = jax.jit(functools.partial(lax.scan, lambda own, _: iteration(own), length=count))
    jax.block_until_ready(run(state))
    while True:
        start = time.perf_counter()
        exploitabilities = jax.block_until_ready(run(state))[1]
        yield (time.perf_counter() - start) / count, exploitabilities.tolist()
