"""The commands of the program, as functions.

A configuration is a YAML file, a mapping, a model or an earlier result. Keywords are its keys, and replace those that
it has; one with dots, as in `**{"game.recovery": 0.2}`, changes a part. `plugins` are the games, learners and functions
that a file names. Bad input raises ValueError. Nothing is written without `out`.
"""

import contextlib
import json
import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, overload

from numpy.typing import ArrayLike

from gmfg import _labels, _native, _networks
from gmfg._messages import GmfgWarning, warn
from gmfg._model import Command, Configuration, Folder, Model, Result, absolute
from gmfg._request import beside
from gmfg._setting import Setting
from gmfg._studies import Equilibria, Sweep

_PLAY_OPTIONS = ("episodes", "edges", "seed", "threads", "quiet")


def solve(
    configuration: Configuration = None,
    /,
    *,
    out: Folder | None = None,
    threads: int | None = None,
    quiet: bool = False,
    force: bool = False,
    resume: bool = False,
    verbose: bool = False,
    plugins: Iterable[Any] = (),
    **keys: Any,
) -> Result:
    """Solves the game of a YAML file, of a mapping, or of its keys as keywords, as `gmfg run` does.

    `game` may be a gmfg.Game, `graphon` a NetworkX graph, a matrix or a function of u and v, `learner` a gmfg.Learner,
    and `policy` a function of the action values.
    """
    options: dict[str, Any] = {"threads": threads, "quiet": quiet, "force": force, "resume": resume, "verbose": verbose}
    if isinstance(configuration, Model):
        return configuration.solve(out=out, plugins=plugins, **options, **keys)
    return Command(configuration, keys, plugins).result(_native.solve, out, **options)


def _bare_model(configuration: Configuration, keys: dict[str, Any], plugins: Iterable[Any]) -> Model:
    """It tells the names of the classes, states and actions."""
    dropped = ["learner", "policy", "objective", "social_starts", "entropy", "prior", "reference", "start_from"]
    command = Command(configuration, keys | dict.fromkeys(dropped), plugins)
    command.dropped_keys += dropped
    with warnings.catch_warnings(action="ignore", category=GmfgWarning):
        return Model.__new__(Model)._build(command, quiet=True)


def _named_like(
    classes: Iterable[Any], configuration: Configuration, keys: dict[str, Any], plugins: list[Any]
) -> Model:
    """A policy of version 1.1 names the nodes of yEd and Cytoscape by their ids, in the same order."""
    model, names = _bare_model(configuration, keys, plugins), set(map(str, classes))
    if names and names != set(model.class_names):
        with contextlib.suppress(ValueError):
            by_ids = _bare_model(configuration, keys | {"graphon.editor_labels": False}, plugins)
            return by_ids if names == set(by_ids.class_names) else model
    return model


def _settles_elsewhere(run: Result, scored: Result) -> bool:
    """In the same game, as happens if its agents almost never move."""
    noticeable = 1e-4  # of a state's mass
    settings = [
        {key: text for key, text in own.summary["settings"].items() if key.startswith(("game", "graphon", "layers"))}
        for own in (run, scored)
    ]
    is_same_game = (
        run.policy.ndim == 3 and run.population.shape == scored.population.shape and settings[0] == settings[1]
    )
    return is_same_game and bool(abs(run.population - scored.population).max() > noticeable)


def evaluate(
    configuration: Configuration = None,
    /,
    policy: ArrayLike | Folder | Result | None = None,
    *,
    out: Folder | None = None,
    threads: int | None = None,
    quiet: bool = False,
    force: bool = False,
    plugins: Iterable[Any] = (),
    **keys: Any,
) -> Result:
    """The value and the exploitability of a policy, which is shaped as Result.policy or just [states, actions].

    Continuous actions are shaped as Result.actions, or just [states].

    A DataFrame or a DataArray is matched by its labels, and a result by the names of its classes.
    """
    if policy is None:
        raise ValueError("it needs the policy to score, as `policy`")
    given: Any = policy.policy if isinstance(policy, Result) else policy
    plugins = list(plugins)
    if isinstance(policy, Result) and policy.points is not None:
        given = policy._solution
    elif isinstance(policy, Result) and policy.summary.get("class_names"):
        model = _named_like(policy.class_names, configuration, keys, plugins)
        if model._facts["class_names"]:
            given = given[..., _labels.places(policy.class_names, model.class_names, "classes"), :, :]
    elif _labels.has_labels(given):
        classes = getattr(given, "indexes", {}).get("label_class", ())
        given = _named_like(classes, configuration, keys, plugins)._policy(given)
    if not isinstance(given, str | os.PathLike | _native.Solution):
        given = _native.File(_networks.as_array_file(given, "policy"), ".npy")
    command = Command(configuration, keys, plugins)
    result = command.result(_native.evaluate, out, policy=given, threads=threads, quiet=quiet, force=force)
    if isinstance(policy, Result) and _settles_elsewhere(policy, result):
        warn("this stationary policy is scored in another population than its run's, to which the initial law leads")
    return result


def equilibria(
    configuration: Configuration = None,
    /,
    *,
    starts: int | None = None,
    out: Folder | None = None,
    threads: int | None = None,
    quiet: bool = False,
    force: bool = False,
    plugins: Iterable[Any] = (),
    **keys: Any,
) -> Equilibria:
    """Searches for a game's equilibria from so many starts, by default 32."""
    command, folder = Command(configuration, keys, plugins), absolute(out)
    options = {"starts": starts, "out": folder, "threads": threads, "quiet": quiet, "force": force}
    return command.run(_native.equilibria, lambda study: Equilibria(folder, command.setting, *study), **options)


def sweep(
    configuration: Configuration = None,
    /,
    *,
    out: Folder | None = None,
    threads: int | None = None,
    quiet: bool = False,
    force: bool = False,
    plugins: Iterable[Any] = (),
    **keys: Any,
) -> Sweep:
    """Runs the grid under the key `sweep`, on threads of this process. Cells that `out` holds are not run again."""
    command, folder = Command(configuration, keys, plugins), absolute(out)
    options = {"out": folder, "threads": threads, "quiet": quiet, "force": force}
    return command.run(_native.sweep, lambda study: Sweep(folder, command.setting, *study), **options)


def load(folder: Folder, *, plugins: Iterable[Any] = ()) -> Result:
    """The results of a run. To `play` them later, give the games and graphons in Python that it used."""
    return Result.read(Path(folder).absolute(), Setting(plugins))


@overload
def play(run: Result | Folder, players: int | None = None, **options: Any) -> dict[str, Any]: ...
@overload
def play(run: Result | Folder, players: Sequence[int], **options: Any) -> list[dict[str, Any]]: ...
def play(run: Result | Folder, players: int | Sequence[int] | None = None, **options: Any) -> Any:
    """Tries a run's policy among n players: by default its network's, or 100. Gives what `gmfg play --json` prints.

    The options are `episodes`, `edges`, `seed`, `threads`, `quiet` and `plugins`.
    """
    command = Command(run if isinstance(run, Result) else None, {}, options.pop("plugins", ()))
    command.base = run._solution if isinstance(run, Result) else os.fsencode(run)
    if unknown := [key for key in options if key not in _PLAY_OPTIONS]:
        raise ValueError(f"unknown option '{unknown[0]}'. The options are: {', '.join(_PLAY_OPTIONS)}, plugins")
    sizes = list(players) if isinstance(players, Iterable) and not isinstance(players, str) else players
    text, solution = beside(_native.play, command.request(players=sizes, **options))
    if isinstance(run, Result):
        run._solution = solution
    facts = json.loads(text)
    return [facts] if isinstance(sizes, list) and isinstance(facts, dict) else facts
