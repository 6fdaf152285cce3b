"""Runs a campaign."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

from . import _native
from ._arguments import FilePath, Floats, absolute, thread_count, whole
from ._command import installed_command
from ._keys import plain
from ._results import Results, refuse_after_fork, store_folder, typed
from ._scenario import Scenario
from ._terminal import Terminal

# As on the command line.
_MAX_JOBS = 100_000


def run(
    campaign: FilePath | Mapping[str, Any],
    store: FilePath | None = None,
    *,
    set: Mapping[str, object] | None = None,
    threads: int | None = None,
    shard: str | None = None,
    ssh: str | Sequence[str] = (),
    slurm: int | None = None,
    sbatch_args: Sequence[str] = (),
    listen: str | None = None,
    advertise: str | None = None,
    keys: FilePath | None = None,
    worker_access: FilePath | None = None,
) -> Results:
    """Computes what the store lacks of a campaign. After Ctrl-C, the same call goes on where it stopped.

    Args:
        campaign: A campaign file, or a dict of the same keys. There, gains and positions may be arrays, and
            "scenario" may be a `Scenario`. A dict without a "name" gets one from its contents.
        store: The folder of the results. It defaults to `CELLFARM_STORE`, or else "cellfarm-store".
        set: Keys to use in place of the file's own, such as `{"drops": 50}`. A list sweeps a key.
        threads: Threads to compute on here. By default all cores, or none with `slurm`.
        shard: "I/N" computes only share I of N, counted from 1.
        ssh: Hosts to start a worker on, each as "HOST" or "HOST:THREADS".
        slurm: How many workers to keep running as Slurm jobs.
        sbatch_args: Arguments for `sbatch`, such as `["--partition=short"]`.
        listen: The "HOST:PORT" at which to take workers from other machines.
        advertise: The name under which those reach this machine.
        keys: A folder for the certificate and keys, in place of the store.
        worker_access: A file to write the workers' access to, besides the one in the store.
    """
    if isinstance(sbatch_args, str) or (sbatch_args and slurm is None):
        raise ValueError('`sbatch_args` is a list that goes with `slurm`, as in slurm=8, sbatch_args=["--time=60"]')
    folder = store_folder(store)
    flags = {
        "store": folder,
        "threads": thread_count(threads, least=0),
        "shard": shard,
        "ssh": ssh.split(",") if isinstance(ssh, str) else list(ssh),
        "slurm": None if slurm is None else whole("slurm", slurm, 1, _MAX_JOBS),
        "sbatch_args": list(sbatch_args),
        "listen": listen,
        "advertise": advertise,
        "keys": None if keys is None else absolute(keys),
        "worker_access": None if worker_access is None else absolute(worker_access),
        "program": installed_command(),
    }
    refuse_after_fork()
    loaded = _load(campaign, set or {})
    with Terminal(loaded.name()) as terminal:
        _native.run(loaded, flags, terminal)
    return Results(loaded.name(), folder, _identity=loaded.identity())


def _load(campaign: FilePath | Mapping[str, Any], overrides: Mapping[str, object]) -> _native.Campaign:
    with Terminal("reading") as terminal:
        if not isinstance(campaign, Mapping):
            loaded = _native.Campaign.load(os.path.expanduser(campaign), _as_typed(overrides), terminal)
        elif overrides:
            raise ValueError("`set` changes the keys of a file; with a dict, change the dict")
        else:
            loaded = _native.Campaign.from_keys(_named_keys(campaign), terminal)
        for is_warning, text in loaded.notes():
            (terminal.warn if is_warning else terminal.note)(text)
    return loaded


def _as_typed(overrides: Mapping[str, object]) -> list[tuple[str, str]]:
    """`None` is the empty value, which takes a key out of the file."""
    values = plain({"sweep": overrides})["sweep"]
    try:
        return [(key, typed(values.get(key, ""))) for key in overrides]
    except TypeError:
        raise ValueError(
            "`set` takes no array of gains or positions; name a file, or give the campaign as a dict"
        ) from None


def _named_keys(campaign: Mapping[str, Any]) -> dict[str, Any]:
    """Without a name of its own, each dict would take the place of the one before it in the store."""
    if isinstance(campaign, Scenario):
        raise ValueError('a scenario is only a part of a campaign; run {"drops": 1000, "scenario": scenario}')
    keys = plain({key: value.given if isinstance(value, Scenario) else value for key, value in campaign.items()})
    if "name" not in keys:
        keys["name"] = "campaign-" + hashlib.sha256(json.dumps(keys, default=_digest).encode()).hexdigest()[:8]
    return keys


def _digest(array: Floats) -> object:
    return array.shape, hashlib.sha256(array.data).hexdigest()
