"""Algorithms written on the public class `AskTell`: the user's, and some of the built-in ones.

base.py            `AskTell` itself, and the `Space` that it is told of
fields.py          from a class's annotations to keys of the config
instances.py       making an instance with those settings, also of a dataclass
definition.py      such a class as an `Algorithm`, and `built_in`, which makes one of ours into an entry
user_class.py      the entry {class: my_ea.py:MyAlgorithm}
trial.py           a few asks on a stand-in problem, before any work. A new warning about a class goes here
randomness.py      the part of the trial that watches what a class draws
sharing.py         finding a draw that the runs share
search.py          the loop of ask, evaluate and tell
calls.py           calling the class's methods, and naming the user's line when one goes wrong
separate_calls.py  calling them for one run at a time, if the runs would share a draw
checks.py          the rules for what those methods give. A new check of every call goes here
read_only.py       the arrays that a class must not change, and telling when it has tried to
"""
