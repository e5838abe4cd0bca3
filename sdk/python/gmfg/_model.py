"""A model and its results. Each leads to the other, and either can be the configuration of a command."""

import contextlib
import copy
import os
import re
import warnings
import weakref
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike

from gmfg import _native, _plots
from gmfg._arguments import Floats
from gmfg._messages import GmfgWarning
from gmfg._operators import Operators
from gmfg._peers.adapter import Adapter
from gmfg._plugins.finding import Plugins
from gmfg._request import Request, beside
from gmfg._setting import Setting
from gmfg._stored import StoredRun, optional
from gmfg._values import host_value

if TYPE_CHECKING:
    import gymnasium
    from matplotlib.figure import Figure

Folder: TypeAlias = str | os.PathLike[str]
Configuration: TypeAlias = Union[Folder, Mapping[str, Any], "Result", "Model", None]
_T = TypeVar("_T")
_FLAGS = ("force", "resume", "verbose")
_KEYS_OF_A_RUN = (
    "learner",
    "policy",
    "start_from",
    "reference",
    "seed",
    "social_starts",
    "estimate_samples",
    "max_seconds",
    "checkpoint_seconds",
)


class Command:
    """A configuration with the keywords that change it, ready for the host."""

    def __init__(self, configuration: Configuration, keys: Mapping[str, Any], plugins: Iterable[Any] = ()) -> None:
        self.setting = Setting(plugins)
        self.dropped_keys: list[str] = []
        self.base: Any = None
        if isinstance(configuration, Result | Model):
            self._take_up(configuration, keys)
        elif isinstance(configuration, Mapping):
            keys = {**configuration, **keys}
        elif isinstance(configuration, str | os.PathLike):
            self.base = os.fsencode(configuration)
            if re.fullmatch(r"\w+", os.fspath(configuration)) and not os.path.exists(configuration):
                raise ValueError(f"there is no file '{configuration}'; the name of a game goes in game=")
        elif configuration is not None:
            raise ValueError(
                f"expected a YAML file or a mapping, found {type(configuration).__name__}; a game goes in game="
            )
        if isinstance(keys.get("game"), Adapter) and self.base is None:
            usual = keys["game"].usual_keys(keys)
            keys, self.setting.assumed_keys = {**usual, **keys}, list(usual)
        self._keys = self.setting.host_keys(keys)

    def _take_up(self, earlier: "Result | Model", keys: Mapping[str, Any]) -> None:
        self.setting.adopt(earlier._setting)
        self.base = earlier._handle if isinstance(earlier, Model) else earlier._solution
        if isinstance(earlier, Result):  # it has every default filled in, but another game or graphon brings its own
            self.dropped_keys += earlier.summary.get("defaults", [])
        elif earlier._is_lent:  # or its solve() would run the learner that is calling it
            self.dropped_keys += ["learner", "policy", "start_from", "reference"]
        if any(str(key).startswith("graphon") for key in [*keys, *(keys.get("sweep") or ())]):
            self.dropped_keys += earlier._setting.assumed_keys
        else:
            self.setting.assumed_keys = earlier._setting.assumed_keys

    def request(self, quiet: object = False, **options: Any) -> Request:
        options |= {flag: True if options[flag] else None for flag in _FLAGS if flag in options}
        setting = self.setting
        plugins = Plugins(Model._of, setting.records(lambda handle: Model._of(handle, setting)))
        dropped = [key.encode() for key in self.dropped_keys]
        return Request(self.base, dropped, self._keys, host_value(options), plugins, bool(quiet))

    def run(self, work: Callable[[Request, Any], Any], outcome_of: Callable[[Any], _T], **options: Any) -> _T:
        """Runs again while an adapter finds that what it had learned by probing fails at the answer."""
        adapters = {name: own for name, own in self.setting.plugins.items() if isinstance(own, Adapter)}
        while True:
            outcome: Any = outcome_of(beside(work, self.request(**options)))
            results = [outcome] if isinstance(outcome, Result) else outcome if adapters else []
            if all(adapters[own.summary["game"]].holds_at(own) for own in results if own.summary["game"] in adapters):
                return outcome
            self.setting.forget_records()
            options |= {"force": True, "resume": False}

    def result(self, work: Callable[[Request, Any], _native.Solution], out: Folder | None, **options: Any) -> "Result":
        folder = absolute(out)
        return self.run(work, lambda solution: Result(solution, self.setting, folder), out=folder, **options)


def absolute(folder: Folder | None) -> Path | None:
    return None if folder is None else Path(folder).absolute()


class Model(Operators):
    """A game on a graphon, which is loaded, read and checked once. It takes the configuration that gmfg.solve does.

    Its arrays are shaped as those of a Result. Threads may share it, and then take turns.
    """

    _living: "weakref.WeakValueDictionary[int, Model]" = weakref.WeakValueDictionary()
    _is_lent = False

    def __init__(
        self,
        configuration: Configuration = None,
        /,
        *,
        threads: int | None = None,
        quiet: bool = False,
        plugins: Iterable[Any] = (),
        **keys: Any,
    ) -> None:
        self._build(Command(configuration, keys, plugins), threads, quiet)

    def _build(self, command: Command, threads: int | None = None, quiet: bool = False) -> "Model":
        self._handle = _native.make_model(command.request(quiet, threads=threads))
        self._setting = command.setting
        self._threads: int | None = threads
        self._quiet = quiet
        Model._living[self._handle.address] = self
        return self

    @staticmethod
    def _of(handle: _native.Model, setting: Setting | None = None) -> "Model":
        """The model that a learner gets."""
        if (model := Model._living.get(handle.address)) is None:
            model = Model.__new__(Model)
            model._handle, model._setting, model._threads, model._quiet = handle, setting or Setting(), None, False
            model._is_lent = True
        return model

    def replace(self, changes: Mapping[str, Any] | None = None, /, **keys: Any) -> "Model":
        """A new model with other values for some keys, such as {"game.recovery": 0.3}. It reads no file again."""
        model = Model(self, **{"quiet": self._quiet, **(changes or {}), **keys})
        model._threads = model._threads or self._threads
        return model

    def solve(
        self,
        *,
        out: Folder | None = None,
        threads: int | None = None,
        quiet: bool | None = None,
        force: bool = False,
        resume: bool = False,
        verbose: bool = False,
        plugins: Iterable[Any] = (),
        **keys: Any,
    ) -> "Result":
        """As gmfg.solve. Keys that change the game, the graphon or the horizon leave this model as it is."""
        command, quiet = Command(self, keys, plugins), self._quiet if quiet is None else quiet
        games = command.setting.built()
        result = command.result(
            _native.solve, out, threads=threads, quiet=quiet, force=force, resume=resume, verbose=verbose
        )
        if games == self._setting.built() and all(key.partition(".")[0] in _KEYS_OF_A_RUN for key in keys):
            if command.setting.built() != games:  # an adapter was wrong
                self._setting.forget_records()
                self._build(Command(self, {}), self._threads, self._quiet)
            result._model = self
        return result

    def environment(self, policy: ArrayLike, label_class: int | str | None = None) -> "gymnasium.Env[Any, Any]":
        """One agent in the crowd that this policy brings about. Its class is this one, or is drawn for each episode."""
        optional("gymnasium")
        from gmfg._environment import Environment

        return Environment(self, policy, label_class)

    def __copy__(self) -> "Model":
        """It never changes."""
        return self

    def __deepcopy__(self, _: object) -> "Model":
        return self

    def __getstate__(self) -> dict[str, Any]:
        state = {"files": self._handle.pack(), "setting": self._setting.packed(whole=True)}
        return state | {"threads": self._threads, "quiet": self._quiet}

    def __setstate__(self, state: dict[str, Any]) -> None:
        command = Command(None, {})
        command.setting.__setstate__(state["setting"])
        command.base = state["files"]
        with warnings.catch_warnings(action="ignore", category=GmfgWarning):  # as they were given the first time
            self._build(command, state["threads"], quiet=True)
        self._quiet = state["quiet"]

    def __repr__(self) -> str:
        sizes = f"{len(self.shares)} classes, {len(self.state_names)} states, {len(self.action_names)} actions"
        return f"<gmfg.Model of {self._facts['game']!r}, horizon {self.horizon}, {sizes}>"


class Result(StoredRun):
    """The arrays have the shapes of the files of the same names, and are read-only."""

    def __init__(
        self, solution: _native.Solution | Mapping[str, Any], setting: Setting, folder: Path | None = None
    ) -> None:
        if isinstance(solution, Mapping):  # the files of a pickle
            files = {name: bytes(content) for name, content in solution.items()}
            solution = _native.Solution.unpack(files, os.fsencode(folder or ""))
        super().__init__(solution, folder)
        self._setting = setting
        self._model: Model | None = None

    @staticmethod
    def read(folder: Path, setting: Setting) -> "Result":
        """The files are read and not mapped, so the result stays whole whatever becomes of the folder."""
        try:
            return Result(_native.Solution.load(os.fsencode(folder)), setting, folder)
        except (KeyError, TypeError) as fault:
            raise ValueError(f"{folder} is damaged: {fault}") from fault

    @property
    def model(self) -> Model:
        """The model that was solved. Unless the result came from its `solve`, it is built on the first use."""
        if self._model is None:
            command = Command(self, {})
            command.dropped_keys += ["start_from", "reference"] + ["learner"] * ("evaluated" in self.summary)
            with contextlib.suppress(ValueError):  # as if its learner was in another Python program
                self._model = Model.__new__(Model)._build(command, quiet=True)
            command.dropped_keys += ["learner", "policy"]
            self._model = self._model or Model.__new__(Model)._build(command, quiet=True)
            self._model._quiet = False
        return self._model

    def plot(self, state: int | str | None = None, action: int | str | None = None) -> "Figure":
        """The convergence, the population and the policy. A state or an action picks what the last two show."""
        return _plots.overview(self, state, action)

    def _felt(self, rows: Floats, game: Any = None) -> Floats:
        """What each class feels of numbers [times, class, row], through the run's graphon."""
        numbers, command = np.array(rows.transpose(0, 2, 1), order="C"), Command(self, {})
        if game is not None:
            command.setting.plugins[self.summary["game"]] = game
        _native.mix(command.request(quiet=True, threads=1), numbers)
        return numbers.transpose(0, 2, 1)

    def __deepcopy__(self, _: object) -> "Result":
        """The arrays never change, so they are shared, and so are the games in Python."""
        twin = Result(self._solution, self._setting, self.folder)
        twin.gains_most, twin._model = copy.deepcopy(self.gains_most), self._model
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._solution.pack(), self._setting, self.folder)
