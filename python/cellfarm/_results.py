"""The stored results of a campaign."""

import json
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from . import _native
from ._arguments import FilePath, absolute, thread_count
from ._keys import plain
from ._terminal import Terminal

if TYPE_CHECKING:
    import pandas as pd

# The id of the first process that used a store.
_store_user: int | None = None


@dataclass(frozen=True, repr=False)
class Results:
    """The results of one campaign, from `cellfarm.run` or `cellfarm.open`.

    It holds nothing open. Each call reads what the store has at that time, also while the campaign is running.

    Attributes:
        name: The campaign's name.
        store: The folder of the store, unless `access` is given.
        access: The access file of the coordinator that has the results.
        conditions: What `where` has asked for, each as `KEY=VALUE`.
        fingerprint: That of an earlier release whose results are wanted.
    """

    name: str
    store: Path | None
    access: Path | None = None
    conditions: tuple[str, ...] = ()
    fingerprint: str | None = None
    # A run's results must not turn into those of a later campaign that takes its name.
    _identity: str | None = field(default=None, compare=False)

    def summary(self) -> "pd.DataFrame":
        """A row for each scheme at each point, with the means and 95% intervals of `cellfarm query`."""
        return self._table("summary", None)

    def drops(self) -> "pd.DataFrame":
        """A row for each drop, with the columns of `cellfarm export --level drops`."""
        return self._table("drops", None)

    def users(self, *, threads: int | None = None) -> "pd.DataFrame":
        """A row for each user in each feasible drop. It solves the drops again, so narrow it with `where` first."""
        return self._table("users", threads)

    def best(self, key: str, *keys: str, by_simulation: bool = False) -> "pd.DataFrame":
        """Of the rows that differ only in these keys, the one with the highest mean EE, and its paired lead.

        `by_simulation` ranks by the EE that `link_level_samples` measured.
        """
        with Terminal(self.name) as terminal:
            return _frame(self._open().best([key, *keys], by_simulation, terminal))

    def where(self, /, **conditions: object) -> "Results":
        """Only the rows with this `variant`, `scheme`, `status` or value of a scenario key. A list allows several.

        A key that was narrowed before gets the new values in place of the old ones.
        """
        texts = [text for text in self.conditions if text.partition("=")[0] not in conditions]
        for key, values in conditions.items():
            allowed = plain({"value": values}).get("value", [])
            if allowed == []:
                raise ValueError(f"`{key}` allows no value; give one, or a list of them")
            texts += [f"{key}={typed(value)}" for value in (allowed if isinstance(allowed, list) else [allowed])]
        return replace(self, conditions=tuple(texts))

    def parameters(self) -> str:
        """The campaign's file, with its defaults filled in."""
        with Terminal(self.name) as terminal:
            return self._open().campaign(terminal)[1]

    def export(self, file: FilePath, level: str = "drops", *, threads: int | None = None) -> int:
        """Writes a CSV, Parquet, MAT or NPZ file, as its extension says, and returns the number of rows.

        `level` is "summary", "drops", "users" or "networks".
        """
        with Terminal(self.name) as terminal:
            return self._open(threads).export(level, absolute(file), terminal)

    def report(self, folder: FilePath, *, self_check: bool = True) -> Path:
        """Writes a page of findings and plots into a folder, and returns the page's path.

        With `self_check`, the report tests its headline by simulating symbols on a few drops.
        """
        with Terminal(self.name) as terminal:
            return self._open().report(absolute(folder), self_check, terminal)

    def __repr__(self) -> str:
        where = f" where {', '.join(self.conditions)}" if self.conditions else ""
        return f"<Results of {self.name!r} {f'through {self.access}' if self.access else f'in {self.store}'}{where}>"

    def _open(self, threads: int | None = None) -> _native.Results:
        if self.access is None:
            refuse_after_fork()
        return _native.Results(self, thread_count(threads))

    def _table(self, level: str, threads: int | None) -> "pd.DataFrame":
        with Terminal(self.name) as terminal:
            return _frame(self._open(threads).table(level, terminal))


def open(
    name: FilePath, store: FilePath | None = None, *, access: FilePath | None = None, fingerprint: str | None = None
) -> Results:
    """The results of the campaign with that name or file.

    They are in `store`, which defaults to `CELLFARM_STORE` or else "cellfarm-store". In its place, `access` names the
    `client-access.toml` of a running coordinator. `fingerprint` picks the results of an earlier release.
    """
    if store is not None and access is not None:
        raise ValueError("give `store` or `access`, and not both")
    folder, file = (store_folder(store), None) if access is None else (None, absolute(access))
    results = Results(os.fspath(name), folder, file, fingerprint=fingerprint)
    with Terminal(results.name) as terminal:
        return replace(results, name=results._open().campaign(terminal)[0])


def refuse_after_fork() -> None:
    """The database's threads outlive a store, and a forked child would wait for them for ever."""
    global _store_user
    _store_user = _store_user or os.getpid()
    if _store_user != os.getpid():
        raise RuntimeError(
            "a process cannot use a store if it was forked from one that did; "
            'start it from `multiprocessing.get_context("spawn")`'
        )


def store_folder(store: FilePath | None) -> Path:
    return absolute((os.environ.get("CELLFARM_STORE") or "cellfarm-store") if store is None else store)


def typed(value: object) -> str:
    """A plain value as one would type it on the command line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {json.dumps(each, ensure_ascii=False)}" for key, each in value.items()) + " }"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _frame(columns: dict[str, NDArray[Any]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns, copy=False)
