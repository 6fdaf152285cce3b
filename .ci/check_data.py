"""Runs the examples of docs/data.md in the current folder, and checks what cellfarm reads from their files.

Usage: check_data.py CELLFARM PAGE
"""

import json
import re
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

import h5py  # type: ignore[import-untyped, unused-ignore]
import numpy as np
import pandas as pd
import scipy.io


def blocks(page: str, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", page, flags=re.MULTILINE | re.DOTALL)


def scenarios(page: str) -> Iterator[tuple[str, str]]:
    """Each file that a block of keys names, in its first key or in the comment after it, with the keys that read it."""
    for block in blocks(page, "toml"):
        first, _, rest = block.partition("\n")
        for file in re.findall(r'"([^"]+)"', first):
            yield file, f'{first.split()[0]} = "{file}"\n{rest}'


def solve(cellfarm: str, keys: str, drop: int) -> dict[str, list[list[float]]]:
    Path("campaign.toml").write_text(f'schemes = ["full-power"]\n[scenario]\n{keys}')
    command = [cellfarm, "solve", "campaign.toml", "--drop", str(drop), "--format", "json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and "warning" not in done.stderr, f"{keys}\n{done.stderr}"
    solution: dict[str, list[list[float]]] = json.loads(done.stdout)
    return solution


def main(cellfarm: str, page: str) -> None:
    rng = np.random.default_rng(1)
    betas = 10 ** (rng.uniform(-125, -85, (3, 12, 4)) / 10)
    betas[0, 2, 1] = 0
    beta, xy = betas[0], rng.uniform(0, 1000, (12, 2))
    with np.errstate(divide="ignore"):
        beta_db = np.where(beta > 0, 10 * np.log10(beta), np.nan)
    given = {"beta": beta, "beta_db": beta_db, "betas": betas, "xy": xy}

    scipy.io.savemat("given.mat", {**given, "betas": betas.transpose(1, 2, 0)})
    Path("examples.m").write_text("load given.mat\n" + "".join(blocks(page, "matlab")))
    subprocess.run(["octave-cli", "--norc", "--no-history", "examples.m"], check=True)
    exec("".join(blocks(page, "python")), {"np": np, "pd": pd, "h5py": h5py, **given})
    unread = {file.name for file in Path().iterdir()} - {"given.mat", "examples.m"}

    for file, keys in scenarios(page):
        settings = tomllib.loads(keys)
        if "ap_positions" in settings:
            np.testing.assert_array_equal(solve(cellfarm, keys, 0)["ap_positions_m"], xy, err_msg=file)
        else:
            is_stack = "gains_axes" in settings or file == "links.csv"
            for drop, expected in enumerate(betas if is_stack else [beta]):
                np.testing.assert_allclose(solve(cellfarm, keys, drop)["gains"], expected, rtol=1e-12, err_msg=file)
        unread.remove(file)
        print(f"ok: {file}")
    assert not unread, f"the page writes files that none of its keys read: {unread}"


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).read_text())
