"""Judges from a result's correlation matrix which samples the program has read."""

import numpy as np


def expected_correlation(*segments):
    centred = [x - x.mean(axis=0) for x in segments]
    y = np.vstack([x - x.mean(axis=1, keepdims=True) for x in centred])
    return y.T @ y / len(y)


def assert_read_as(result, *segments, tolerance=1e-9):
    expected = expected_correlation(*segments)
    np.testing.assert_allclose(
        result.correlation, expected, atol=tolerance * expected.max(), rtol=0
    )
