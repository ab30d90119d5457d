"""A model to replace with your own: the can that holds 330 ml with the least metal."""

import numpy as np


def cost(x: np.ndarray) -> np.ndarray:
    """x has a row for each point. Return a value for each row."""
    radius, height = x[:, 0], x[:, 1]
    area = 2 * np.pi * radius * (radius + height)
    volume = np.pi * radius**2 * height
    return np.where(volume >= 330, area, np.inf)  # inf marks a point as infeasible
