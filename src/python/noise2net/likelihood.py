"""Scores a network on samples that it was not found from."""

from typing import Any

import numpy as np

from .inputs.tables import Array


def gain_from_links(adjacency: Any, fitted: Array, held_out: Array) -> float:
    """Returns by how much the links raise the pseudo-likelihood, which is free of units."""
    without = pseudo_likelihood(adjacency * 0, fitted, held_out)
    return pseudo_likelihood(adjacency, fitted, held_out) - without


def pseudo_likelihood(adjacency: Any, fitted: Array, held_out: Array) -> float:
    """Returns the mean log likelihood of a node's value, given those of its neighbours.

    The regressions come from the covariance matrix `fitted`, and are judged on `held_out`. Both
    lack the mean over the nodes, which may wander. So every value is taken relative to the mean of
    all nodes but the one that is predicted.
    """
    used = np.flatnonzero(fitted.diagonal() > 0)
    linked = (abs(adjacency) + abs(adjacency.T)).tocsr()
    scores = []
    for node in used:
        members = [node, *linked[[node]].nonzero()[1]]
        relative = np.eye(len(members))
        relative[:, 0] += 1 / (len(used) - 1)
        own, other = (
            relative @ matrix[np.ix_(members, members)] @ relative.T
            for matrix in (fitted, held_out)
        )
        slopes = np.linalg.lstsq(own[1:, 1:], own[1:, 0], rcond=1e-10)[0]
        residual = np.append(1, -slopes)
        variance = max(residual @ own @ residual, 1e-12 * own[0, 0])
        scores.append(-(np.log(2 * np.pi * variance) + residual @ other @ residual / variance) / 2)
    return float(np.mean(scores))
