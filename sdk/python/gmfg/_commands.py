"""The commands of the program, as functions.

A configuration is a YAML file, a mapping or an earlier result. Keywords are its keys, and replace those that it has;
one with dots, as in `**{"game.recovery": 0.2}`, changes a part. `plugins` are games and graphons that a file names.
Bad input raises ValueError. Nothing is written without `out`.
"""

import contextlib
import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, overload

from numpy.typing import ArrayLike

from gmfg import _door, _labels, _native, _networks
from gmfg._messages import GmfgWarning, warn
from gmfg._peers.adapter import Adapter
from gmfg._result import Result
from gmfg._setting import Setting
from gmfg._studies import Equilibria, Sweep

Folder: TypeAlias = str | os.PathLike[str]
Configuration: TypeAlias = Folder | Mapping[str, Any] | Result | None
_Outcome = TypeVar("_Outcome", Result, Equilibria, Sweep)


def _carry_out(
    name: str,
    configuration: Configuration,
    keys: dict[str, Any],
    setting: Setting,
    options: Callable[[], dict[str, Any]],
    outcome_of: Callable[[Any, Any], _Outcome],
) -> _Outcome:
    """Runs again while an adapter finds that what it had learned by probing fails at the answer."""
    file: Folder = ""
    if isinstance(configuration, Result):
        file = configuration._on_disk() / "config.yaml"
        setting.adopt(configuration._setting)
        # Its file has every default filled in, but another game or graphon brings its own.
        setting.dropped_keys += configuration.summary.get("defaults", [])
        if any(str(key).startswith("graphon") for key in [*keys, *(keys.get("sweep") or ())]):
            setting.dropped_keys += configuration._setting.assumed_keys
        else:
            setting.assumed_keys = configuration._setting.assumed_keys
    elif isinstance(configuration, Mapping):
        keys = {**configuration, **keys}
    elif isinstance(configuration, str | os.PathLike):
        file = configuration
        if re.fullmatch(r"\w+", os.fspath(file)) and not os.path.exists(file):
            raise ValueError(f"there is no file '{file}'; the name of a game goes in game=")
    elif configuration is not None:
        raise ValueError(
            f"expected a YAML file or a mapping, found {type(configuration).__name__}; a game goes in game="
        )
    if isinstance(keys.get("game"), Adapter) and not file:
        usual = keys["game"].usual_keys(keys)
        keys, setting.assumed_keys = usual | keys, list(usual)

    try:
        text, flags = setting.yaml(keys), options()
        outcome = outcome_of(*_door.command(setting.caller(text), name, file, **flags))
    except ValueError:
        setting.withdraw_files()
        raise
    adapters = {key: plugin for key, plugin in setting.plugins.items() if isinstance(plugin, Adapter)}
    results: Iterable[Result] = [outcome] if isinstance(outcome, Result) else outcome if adapters else []
    while not all(adapters[own.summary["game"]].holds_at(own) for own in results if own.summary["game"] in adapters):
        flags |= {"force": True, "resume": False}
        outcome = outcome_of(*_door.command(setting.caller(text), name, file, **flags))
        results = [outcome] if isinstance(outcome, Result) else outcome
    return outcome


def _setting(out: Folder | None, plugins: Iterable[Any]) -> Setting:
    setting = Setting(out)
    setting.offer(plugins)
    return setting


def _result(setting: Setting, files: Any) -> Result:
    return Result(files, setting) if setting.out is None else Result.read(setting.out, setting)


def solve(
    configuration: Configuration = None,
    /,
    *,
    out: Folder | None = None,
    threads: int | None = None,
    quiet: bool = False,
    force: bool = False,
    resume: bool = False,
    plugins: Iterable[Any] = (),
    **keys: Any,
) -> Result:
    """Solves the game of a YAML file, of a mapping, or of its keys as keywords, as `gmfg run` does.

    `game` may be a gmfg.Game, and `graphon` a NetworkX graph, a matrix or a function of u and v.
    """
    setting = _setting(out, plugins)
    flags = {"out": setting.out, "threads": threads, "quiet": quiet, "force": force, "resume": resume}
    return _carry_out("run", configuration, keys, setting, lambda: flags, lambda _, files: _result(setting, files))


def _unsolved(configuration: Configuration, keys: dict[str, Any], plugins: Iterable[Any]) -> Result:
    """A run without a step, which tells the names of the classes, states and actions."""
    setting = _setting(None, plugins)
    setting.dropped_keys = ["policy", "objective", "reference", "start_from", "estimate_samples"]
    keys = {**keys, **dict.fromkeys(setting.dropped_keys), "learner": {"iterations": 0}}
    with warnings.catch_warnings(action="ignore", category=GmfgWarning):
        return _carry_out(
            "run", configuration, keys, setting, lambda: {"quiet": True}, lambda _, files: _result(setting, files)
        )


def _named_like(classes: Iterable[Any], configuration: Configuration, keys: dict[str, Any], setting: Setting) -> Result:
    """An unsolved run. A policy of version 1.1 names the nodes of yEd and Cytoscape by their ids, in the same order."""
    blank, names = _unsolved(configuration, keys, setting.plugins.values()), set(map(str, classes))
    if names and names != set(blank.class_names):
        with contextlib.suppress(ValueError):
            by_ids = _unsolved(configuration, keys | {"graphon.editor_labels": False}, setting.plugins.values())
            return by_ids if names == set(by_ids.class_names) else blank
    return blank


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

    A DataFrame or a DataArray is matched by its labels, and a result by the names of its classes.
    """
    setting = _setting(out, plugins)
    given = policy.policy if isinstance(policy, Result) else policy
    if isinstance(policy, Result) and policy.summary.get("class_names"):
        blank = _named_like(policy.class_names, configuration, keys, setting)
        if blank.summary["class_names"]:
            given = policy.policy[..., _labels.places(policy.class_names, blank.class_names, "classes"), :, :]
    elif _labels.has_labels(given):
        blank = _named_like(getattr(given, "indexes", {}).get("label_class", ()), configuration, keys, setting)
        given = _labels.in_order(given, blank.class_names, blank.state_names, blank.action_names)

    def options() -> dict[str, Any]:
        is_file = given is None or isinstance(given, str | os.PathLike)
        file = given if is_file else setting.file(_networks.as_array_file(given), ".npy")
        return {"policy": file, "out": setting.out, "threads": threads, "quiet": quiet, "force": force}

    def scored(facts: Any, files: Any) -> Result:
        result = _result(setting, files)
        result.gains_most = facts["gains_most"]
        if isinstance(policy, Result) and _settles_elsewhere(policy, result):
            warn(
                "this stationary policy is scored in another population than its run's, to which the initial law leads"
            )
        return result

    return _carry_out("evaluate", configuration, keys, setting, options, scored)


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
    setting = _setting(out, plugins)
    folder = setting.out or setting.scratch() / "equilibria"
    flags = {"starts": starts, "out": folder, "threads": threads, "quiet": quiet, "force": force}
    return _carry_out("equilibria", configuration, keys, setting, lambda: flags, lambda *_: Equilibria(folder, setting))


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
    setting = _setting(out, plugins)
    folder = setting.out or setting.scratch() / "sweep"
    flags = {"out": folder, "threads": threads, "quiet": quiet, "force": force}
    return _carry_out("sweep", configuration, keys, setting, lambda: flags, lambda *_: Sweep(folder, setting))


def load(folder: Folder, *, plugins: Iterable[Any] = ()) -> Result:
    """The results of a run. To `play` them later, give the games and graphons in Python that it used."""
    _door.opened(_native.check_run(os.fsencode(folder)))
    return Result.read(Path(folder).absolute(), _setting(None, plugins))


@overload
def play(run: Result | Folder, players: int | None = None, **options: Any) -> dict[str, Any]: ...
@overload
def play(run: Result | Folder, players: Sequence[int], **options: Any) -> list[dict[str, Any]]: ...
def play(run: Result | Folder, players: int | Sequence[int] | None = None, **options: Any) -> Any:
    """Tries a run's policy among n players: by default its network's, or 100. Gives what `gmfg play --json` prints.

    The options are `episodes`, `edges`, `seed`, `threads`, `quiet` and `plugins`.
    """
    setting = _setting(None, ())
    if isinstance(run, Result):
        setting.adopt(run._setting)
    setting.offer(options.pop("plugins", ()))
    sizes = ",".join(map(str, players)) if isinstance(players, Iterable) else players
    folder = run._on_disk() if isinstance(run, Result) else run
    facts = _door.command(setting.caller(), "play", folder, players=sizes, **options)[0]
    return [facts] if isinstance(players, Iterable) and isinstance(facts, dict) else facts
