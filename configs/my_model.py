"""A model to replace with your own: the cheapest set of tanks that holds a given volume."""

import numpy as np


def cost(tanks, radius, height, material, volume):
    """Each variable is an array, with a value for each point. Return a cost for each point."""
    price = np.where(material == "steel", 90, 55)  # for a square metre
    tallest = np.where(material == "steel", 6, 2.5)
    area = 2 * np.pi * radius * (radius + height)
    is_enough = tanks * np.pi * radius**2 * height >= volume
    return np.where(is_enough & (height <= tallest), tanks * (price * area + 400), np.inf)  # inf is infeasible
