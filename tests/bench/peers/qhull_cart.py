#!/usr/bin/python3
"""Time Qhull (through SciPy) on ten steps backwards for the cart of data/cart.ts.

Each step finds the vertices of the polytope over states and input, drops the input, and takes the hull. Prints the best
of three times, and the facets after each step.
"""
import json
import time

import numpy as np
from scipy.spatial import ConvexHull

STEP = np.array([[1, 0, 0.05, 0, 0], [0, 1, 0, 0.05, 0], [0, 0.5, 1, 0, 0.05], [0, 1, 0, 1, 0.05]])
# Every set is written as rows r with r z <= 1.
BOUNDS = np.vstack([sign * np.diag(1 / np.array([1.5, 0.5, 7, 5, 100])) for sign in (1, -1)])


def polar(points):
    """The rows of the hull of points, or the vertices of a set of rows. Qhull repeats a facet for each of its simplices."""
    planes = ConvexHull(points).equations
    rows = planes[:, :-1] / -planes[:, -1:]
    return rows[np.unique(rows.round(9), axis=0, return_index=True)[1]]


def run():
    rows, counts = np.vstack([np.eye(4), -np.eye(4)]) / 0.1, []
    for _ in range(10):
        rows = polar(polar(np.vstack([rows @ STEP, BOUNDS]))[:, :4])
        counts.append(len(rows))
    return counts


times = []
for _ in range(3):
    start = time.perf_counter()
    facets = run()
    times.append(time.perf_counter() - start)
print(json.dumps({"seconds": min(times), "facets": facets}))
