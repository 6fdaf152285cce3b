"""Writes the files from which the fuzz targets start into fuzz/corpus."""

from pathlib import Path

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

TEXTS = [
    "Hall B\nap,a,b\nroof,-80.5,-\n#2 lab,-85,-95\nMean,-82,-95\n",
    'sep=;\n# note\n;0;1\n0;"-80,5";NA\n1;-85;-95\n\nSource: survey\n',
    "setup,ap,ue,gain_db\n0,1,a,-80\n0,2,a,-90\n1,1,b,-85\n1,1,a,-70\n",
    'name,x (km),y\n,m,m\nroof,0.5,"1,234.5"\nmast,0.7,20\n',
    "lat lon\n40.761 -111.84\n40.765 -111.85\n",
    "0\t1\t80\t0.1\n1\t1\t90\t0.2\n0\t2\t85\t0\n1\t2\t95\t100\n",
]


def main() -> None:
    text, mat, packed = (Path(__file__).parent / "corpus" / name for name in ("text", "mat", "packed"))
    for folder in (text, mat, packed):
        folder.mkdir(parents=True, exist_ok=True)
    for index, sample in enumerate(TEXTS):
        for choice in range(9):
            (text / f"{index}-{choice}").write_bytes(bytes([choice]) + sample.encode())

    gains = np.array([[-80.5, -90, 0], [-85, -95, -105]])
    cells = np.empty(2, dtype=object)
    cells[:] = [gains, gains]
    plain = {"beta": gains, "sparse": scipy.sparse.csc_matrix(gains), "h": gains * 1j, "note": "text"}
    for name, value in plain.items():
        scipy.io.savemat(mat / f"{name}-4", {name: value, "n": 1}, appendmat=False, format="4")
    for name, value in {**plain, "s": {"beta": gains, "in": {"k": np.int8(1)}}, "c": cells}.items():
        for compress in (False, True):
            scipy.io.savemat(mat / f"{name}-{compress}", {name: value}, appendmat=False, do_compression=compress)

    table = pd.DataFrame({"ap": ["roof", "mast"], "user": [1, 2], "gain": [-80.5, None]})
    records = np.array([("roof", b"a", -80.5)], dtype=[("ap", "U4"), ("user", "S1"), ("gain", ">f4")])
    for index, array in enumerate([gains, gains.T.astype("f2"), gains * 1j, gains.astype(">i2"), records]):
        np.save(packed / f"{index}.npy", array)
    table.to_parquet(packed / "plain", compression=None, store_schema=False, write_statistics=False)
    table.set_index("ap").to_parquet(packed / "snappy", data_page_version="2.0")


if __name__ == "__main__":
    main()
