"""A run at a glance, in Matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gmfg._arguments import Floats
from gmfg._stored import StoredRun, optional

_MOST_LINES = 10


def _text(name: str) -> str:
    return name.replace("$", r"\$")  # or Matplotlib reads it as a formula


def _index(chosen: int | str, names: Sequence[str], kind: str) -> int:
    if chosen not in names and chosen not in range(len(names)):
        raise ValueError(f"there is no {kind} {chosen!r}; the {kind}s are {', '.join(names[:20])}")
    return names.index(chosen) if isinstance(chosen, str) else chosen


def _shares(axes: Any, shares: Floats, names: Sequence[str], kind: str) -> None:
    """Shares [time, item], as bars if there is one time, as lines if there are few items, and else as a map."""
    if len(shares) == 1:
        axes.bar(
            range(len(names)), shares[0], tick_label=list(map(_text, names)) if len(names) <= _MOST_LINES else None
        )
        axes.set(xlabel=kind, ylabel="share")
    elif len(names) <= _MOST_LINES:
        axes.legend(axes.plot(shares), map(_text, names))
        axes.set(xlabel="time", ylabel="share")
    else:
        axes.figure.colorbar(axes.imshow(shares.T, origin="lower", aspect="auto", interpolation="nearest"))
        axes.set(xlabel="time", ylabel=kind)


def _over_labels(axes: Any, values: Floats, edges: Floats) -> None:
    """Values [time, class]."""
    if len(values) == 1:
        axes.stairs(values[0], edges, baseline=None)
        axes.set(xlabel="label")
    else:
        axes.figure.colorbar(axes.pcolormesh(np.arange(len(values) + 1) - 0.5, edges, values.T))
        axes.set(xlabel="time", ylabel="label")


def overview(result: StoredRun, state: int | str | None, action: int | str | None) -> Any:
    policy = result.policy.reshape(-1, *result.policy.shape[-3:])
    population = result.population.reshape(-1, *result.population.shape[-2:])
    chosen = None if state is None else _index(state, result.state_names, "state")
    names = list(map(str, range(result.summary.get("action_dimensions", 0)))) or result.action_names
    taken = None if action is None else _index(action, names, "action")
    figure, (first, second, third) = optional("matplotlib.pyplot").subplots(
        1, 3, figsize=(13, 3.6), layout="constrained"
    )

    history = result._columns("history.csv")
    measure = "exploitability" if result.exploitability is not None else "policy_gap"
    first.plot(history["iteration"], np.where(history[measure] > 0, history[measure], np.nan), marker=".")
    first.set(xlabel="iteration", title=measure.replace("_", " ").capitalize())
    first.set_yscale("log" if (history[measure] > 0).any() else "linear")

    shares = np.diff(result.edges)
    if chosen is None:
        _shares(second, np.einsum("d,tds->ts", shares, population), result.state_names, "state")
        second.set_title("Population")
        actions, where = np.einsum("tds,tdsa->tda", population[: len(policy)], policy), ""
    else:
        _over_labels(second, population[:, :, chosen], result.edges)
        second.set_title(f"Share in {_text(result.state_names[chosen])}")
        actions, where = policy[:, :, chosen], f" in {_text(result.state_names[chosen])}"
    if result.actions is not None:
        means = result.actions.reshape(*policy.shape[:-1], -1)[..., taken or 0]
        if chosen is None and len(policy) == 1:
            third.plot(result.summary.get("state_coordinates") or np.arange(means.shape[-1]), shares @ means[0], ".")
            third.set_xlabel("state")
        else:
            by_class = (population[: len(policy)] * means).sum(axis=-1) if chosen is None else means[:, :, chosen]
            _over_labels(third, by_class, result.edges)
        third.set_title(f"Mean action{where}")
    elif taken is None:
        _shares(third, np.einsum("d,tda->ta", shares, actions), result.action_names, "action")
        third.set_title(f"Actions{where}")
    else:
        _over_labels(third, actions[:, :, taken], result.edges)
        third.set_title(f"Chance of {_text(result.action_names[taken])}{where}")
    return figure
