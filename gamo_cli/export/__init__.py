"""What gamo writes for other programs: a Python file to take away, and IOHprofiler's format.

picking.py      which of a config's problems, representations and algorithms go into the Python file
source.py       putting that file together
variables.py    its part on the variables, and on turning levels into points
genomes.py      its part on genomes: decoding, encoding, mutation, and the algorithm's operators
parts.py        the pieces of source that those fill in
templates.py    filling a piece in
literals.py     values as Python source
iohprofiler.py  a results folder in IOHprofiler's format
"""
