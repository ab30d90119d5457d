"""The code that exported files are made of. It uses nothing else of gamo's, since it must run without gamo.

`linking.py` copies into a file only the definitions that the file needs, so all these modules share one set of names.
A line such as `decode = decode_bits` marks a choice: a file gets one of several functions, under the left name.

    settings.py   examples of what is written anew for each file: its constants, and `call`
    values.py     the sequences of a real variable's values
    points.py     from levels to points, and back
    codes.py      from a variable's bits to its level, and back
    genomes.py    decoding, encoding and mutating, for bits and for levels
    arrays.py     the arrays that a function may get
    costs.py      from what a function returns to a cost
    walks.py      annealing, the (1+1)-ES, the bit climber and random search
    genetic.py    the GA and its operators
    chc.py        CHC
    de.py         differential evolution
    cma.py        CMA-ES
    searching.py  `search`, and its budget
"""
