"""How any long work is done: in pieces that are saved, so that it can be shared out and carried on."""
