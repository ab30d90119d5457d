"""Arrays that wait to be dealt with all at once."""

import numpy as np

from gamo_cli.support.arrays import Array

State = dict[str, Array]  # of a paused search, in a form that can be stored without pickle


class Buffer(list[Array]):
    """It holds the arrays themselves, so they must not be changed afterwards."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name

    def joined(self) -> Array:
        """Along the last axis but one."""
        return self[0] if len(self) == 1 else np.concatenate(self, axis=-2)

    def state(self) -> State:
        return {self._name: self.joined()} if self else {}

    def restore(self, state: State) -> None:
        self[:] = [state[self._name]] if self._name in state else []
