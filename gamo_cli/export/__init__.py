"""What gamo writes for other programs: a Python file to take away, and IOHprofiler's format.

picking.py      which of a config's problems, representations and algorithms go into the Python file
source.py       putting that file together
variables.py    what it needs for its variables,
genomes.py      for its genomes,
algorithms.py   for its algorithm,
calls.py        and to call the user's function
call_forms.py   the forms that such a call may take, with or without a trial of the function
linking.py      taking the text of the functions that those have chosen
standalone/     the modules that hold those functions
literals.py     values as Python source
iohprofiler.py  a results folder in IOHprofiler's format
"""
