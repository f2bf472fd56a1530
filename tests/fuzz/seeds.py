"""Writes one small file of each format into the present folder, for the fuzzer to start from."""

import sys
from pathlib import Path

import h5py
import numpy as np
from scipy import io

sys.path.insert(0, str(Path(__file__).parents[1] / "cli" / "layouts"))
import binary_layouts  # noqa: E402, F401 (it adds its layouts)
import network_layouts  # noqa: E402
import text_layouts  # noqa: E402

random = np.random.default_rng(0)
recording = text_layouts.Recording(random.normal(size=(2, 60, 3)).round(1), [*"abc"], 0.5, random)
for name, layout in text_layouts.LAYOUTS.items():
    text_layouts.save(name, layout.write(recording))
for name, (_, naming, _, write) in network_layouts.LAYOUTS.items():
    text_layouts.save(name, write(network_layouts.random_network(random, naming)))

series = np.random.default_rng(0).normal(size=(8, 3)).round(2)
np.save("c.npy", series)
np.save("f.npy", np.asfortranarray(series.reshape(2, 4, 3), dtype=">f4"))
io.savemat("v4.mat", {"x": series}, format="4")
io.savemat("v6.mat", {"s": {"x": series}})
io.savemat("cell.mat", {"c": np.array(["a", {"b": 1}], object), "x": series})
io.savemat("v7.mat", {"x": series}, do_compression=True)
with h5py.File("x.h5", "w") as file:
    file["x"] = series
np.savetxt("plain.txt", series, fmt="%g", header="a b c")
rows = "".join(f"2020-01-0{t + 1};{t % 4};{a};NA;{c}\r\n" for t, (a, _, c) in enumerate(series))
Path("excel.csv").write_text('Title;;\r\ndate;t;"a";b;c\r\n' + rows.replace(".", ","), "utf-16")
for name, text in {
    "rows.csv": ",0,1,2\na,0,1,0\nb,1,0,2\nc,0,2,0\n",
    "edges.csv": "source,target,weight\na,b,1\nb,c,2\n",
    "x.mtx": "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1\n",
    "x.net": '*Vertices 2\n1 "a"\n*Edges\n1 2 3\n',
    "x.gml": "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]\n",
    "list": "1,2.5,lin:1:2:3,log:1:100:3",
    "model": "[map]\nx = sum(tanh(a_j * x_j - x)^2) + mod(t, 2)\n[parameters]\na = normal(0, 1)",
    "rule": "fdr:0.1",
    "hints": "striping_factor=4,cb_nodes=2",
}.items():
    Path(name).write_text(text)
