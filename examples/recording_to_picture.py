"""Draws the network behind a measured recording, which has a column for each node:

python3 recording_to_picture.py RECORDING PICTURE.png [KNOWN_LINKS]
"""

import sys

import matplotlib.pyplot as plt
import networkx as nx
import noise2net


def draw_network(recording: str, picture: str, known_links: str | None = None) -> None:
    # Known links only score the answer. They play no part in finding it.
    result = noise2net.infer(recording, truth=known_links)
    print(result)
    print(result.edges.sort_values("weight", ascending=False).head())

    graph = result.to_networkx()
    figure, axes = plt.subplots(figsize=(7, 6), layout="constrained")
    nx.draw_networkx(
        graph,
        nx.spring_layout(graph, weight=None, seed=0),
        ax=axes,
        node_color="lightblue",
        font_size=8,
        width=[2.5 * probability for _, _, probability in graph.edges(data="probability")],
    )
    axes.set_title(f"Thicker links are more probable. Check of the model: {result.model_check}")
    axes.set_axis_off()
    figure.savefig(picture)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    draw_network(*sys.argv[1:])
