"""Reads cellfarm's exports with pandas, pyarrow, NumPy and SciPy, and compares them with `query`.

Usage: check_exports.py PATH_TO_CELLFARM
"""

import io
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import scipy.io
import scipy.stats
from numpy.testing import assert_allclose, assert_equal

FORMULA = "=1+1 <script>"
CAMPAIGN = f"""
drops = 150
link_level_samples = 20

[scenario]
aps = 10
users = 4
side_m = 1500
min_se = 0.3
backhaul_mbps = 12

[sweep]
bits = [2, "best", "unquantized", 9]
backhaul_power_w = [2.5, 10]

[[variant]]
name = "{FORMULA}"

[[variant]]
name = "größer, 広い"
side_m = 1400
"""
KEYS = ["variant", "bits", "backhaul_power_w", "scheme"]
MEANS = ["ee_mbit_per_j", "sum_se_bps_hz", "power_w", "link_sum_se_bps_hz", "link_ee_mbit_per_j"]
ARRAYS = {
    **dict.fromkeys(["gains", "serves", "link_bits"], (10, 4)),
    **dict.fromkeys(["pilots", "powers_w", "se_bps_hz", "floors_bps_hz"], (4,)),
    "ap_positions_m": (10, 2),
    "user_positions_m": (4, 2),
}
METADATA = ["parameters", "cellfarm_version", "fingerprint"]


def cellfarm(binary: Path, folder: Path, *arguments: str) -> str:
    """Run a command on the store in `folder`, and return what it prints."""
    command = [str(binary), *arguments, "--store", "store"]
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def read_csv(text: str) -> pd.DataFrame:
    """Read CSV exactly, and take off the apostrophe that keeps a formula from a spreadsheet."""
    table = pd.read_csv(io.StringIO(text), dtype={"bits": str})
    assert_equal(table["variant"][0], f"'{FORMULA}")
    return table.assign(variant=table["variant"].str.removeprefix("'"))


def read_parquet(path: Path) -> pd.DataFrame:
    """Read Parquet with pandas, and its parameters with pandas and pyarrow."""
    table = pd.read_parquet(path)
    parameters = pq.read_schema(path).metadata[b"parameters"].decode()
    assert_equal(table.attrs["parameters"], parameters)
    check_parameters(parameters)
    return table


def read_mat(path: Path) -> pd.DataFrame:
    """Read MAT with SciPy: a variable for each column, and the parameters."""
    variables = scipy.io.loadmat(path, simplify_cells=True)
    check_parameters(variables["parameters"])
    return pd.DataFrame({name: variables[name] for name in variables if name[0] != "_" and name not in METADATA})


def check_parameters(text: str) -> None:
    """Check that they are TOML, with the defaults filled in."""
    parameters = tomllib.loads(text)
    assert_equal((parameters["drops"], parameters["scenario"]["aps"]), (150, 10))
    assert_equal("bandwidth_hz" in parameters["scenario"], True)


def export(binary: Path, folder: Path, level: str) -> pd.DataFrame:
    """Export one level in each format, and check that all three hold the same bits."""
    for extension in ["csv", "parquet", "mat"]:
        cellfarm(binary, folder, "export", "mixed", "--level", level, "--output", f"{level}.{extension}")
    table = read_csv((folder / f"{level}.csv").read_text(encoding="utf-8"))
    for other in [read_parquet(folder / f"{level}.parquet"), read_mat(folder / f"{level}.mat")]:
        pd.testing.assert_frame_equal(table, other, check_dtype=False, check_exact=True)
    return table


def check_statistics(summary: pd.DataFrame, drops: pd.DataFrame, users: pd.DataFrame) -> None:
    """Work out the figures of `query` from the drops and the users."""
    rows = summary[summary["status"] == "done"].set_index(KEYS).sort_index()
    assert_equal((len(summary), len(rows), set(drops["status"])), (32, 24, {"ok", "infeasible"}))
    solved = drops[drops["status"] == "ok"].groupby(KEYS)
    assert_equal(rows["drops"].to_numpy(), drops.groupby(KEYS).size().to_numpy())
    assert_equal(rows["feasible"].to_numpy(), solved.size().to_numpy())
    assert_allclose(rows[MEANS], solved[MEANS].mean(), rtol=1e-12)
    quantile = scipy.stats.t.ppf(0.975, solved.size() - 1)
    assert_allclose(rows["ee_ci95_mbit_per_j"], quantile * solved["ee_mbit_per_j"].sem(), rtol=1e-8)

    se = users.groupby(KEYS)["se_bps_hz"]
    assert_allclose(rows["sum_se_bps_hz"], se.sum() / rows["feasible"], rtol=1e-12)
    assert_allclose(rows["se_p05_bps_hz"], se.quantile(0.05), rtol=2**-14, atol=2**-17)

    paired = drops.pivot_table("ee_mbit_per_j", index=[*KEYS[:-1], "drop"], columns="scheme").dropna()
    means = paired.groupby(KEYS[:-1]).mean()
    gain = rows.xs("max-ee", level="scheme")["gain"]
    assert_allclose(np.asarray(gain), means["max-ee"] / means["equal-power"], rtol=1e-12)


def check_networks(binary: Path, folder: Path, drops: pd.DataFrame, users: pd.DataFrame) -> None:
    """Read whole networks with NumPy and SciPy, and set them against the rows of the drops and the users."""
    for extension in ["npz", "mat"]:
        cellfarm(binary, folder, "export", "mixed", "--level", "networks", "--output", f"networks.{extension}")
    arrays = dict(np.load(folder / "networks.npz", allow_pickle=False))
    variables = scipy.io.loadmat(folder / "networks.mat", simplify_cells=True)
    check_parameters(str(arrays["parameters"]))
    table = pd.DataFrame({name: arrays[name] for name in drops.columns})
    pd.testing.assert_frame_equal(drops, table, check_dtype=False, check_exact=True)
    for name, shape in ARRAYS.items():
        assert_equal(arrays[name].shape, (len(drops), *shape))
        assert_equal(variables[name], arrays[name])
    is_solved = arrays["status"] == "ok"
    for name, column in [("pilots", "pilot"), ("powers_w", "transmit_power_w"), ("se_bps_hz", "se_bps_hz")]:
        assert_equal(arrays[name][is_solved].ravel(), users[column].to_numpy())
    assert_equal((np.isnan(arrays["powers_w"][~is_solved]).all(), arrays["serves"].dtype), (True, np.dtype(bool)))


def main(binary: Path) -> None:
    """Run a campaign, and check its exports."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "mixed.toml").write_text(CAMPAIGN, encoding="utf-8")
        cellfarm(binary, folder, "run", "mixed.toml")
        queried = read_csv(cellfarm(binary, folder, "query", "mixed", "--format", "csv"))
        summary, drops, users = (export(binary, folder, level) for level in ["summary", "drops", "users"])
        check_networks(binary, folder, drops, users)
    pd.testing.assert_frame_equal(queried, summary, check_exact=True)
    check_statistics(queried, drops, users)
    print(f"CSV, Parquet, MAT and NPZ agree with query: {len(summary)} rows, {len(drops)} drops, {len(users)} users")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
