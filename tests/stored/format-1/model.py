def cost(x):
    return x.sum(axis=1)
