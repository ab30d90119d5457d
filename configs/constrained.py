def spring(wire, coil, turns):
    """Return the volume of a coil spring, and its four constraints. Each is met when it is at most 0.

    Source: J. S. Arora, Introduction to Optimum Design, 1989. The least known volume is 0.012665.
    """
    volume = (turns + 2) * coil * wire**2
    deflection = coil**3 * turns / (71785 * wire**4)
    stress = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4)) + 1 / (5108 * wire**2)
    frequency = 140.45 * wire / (coil**2 * turns)
    width = (wire + coil) / 1.5
    # Each is a ratio to its limit, so that no constraint outweighs the others by its units.
    return volume, [1 - deflection, stress - 1, 1 - frequency, width - 1]
