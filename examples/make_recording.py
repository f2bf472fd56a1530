"""Makes the tutorial's recording.csv and true_links.csv, in the working folder."""

import string

import noise2net
import pandas as pd

series = noise2net.simulate(
    network="small-world", nodes=16, mean_degree=4, samples=3000, replicas=1, seed=1
)
names = list(string.ascii_uppercase[:16])
samples = pd.DataFrame(series.series[0], columns=names)
samples.to_csv("recording.csv", index=False, float_format="%.3f")
links = sorted((names[min(link)], names[max(link)]) for link in series.truth.edges)
pd.DataFrame(links, columns=["source", "target"]).to_csv("true_links.csv", index=False)
