"""Arrays that wait to be dealt with all at once, so that many share the cost of each numpy call."""

import numpy as np

from gamo_cli.engine.pausing import PausedState
from gamo_cli.support.arrays import Array


class Buffer(list[Array]):
    """A list of arrays that outlasts a pause. It holds the arrays themselves, so they must not be changed later."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name  # in a paused state

    def joined(self) -> Array:
        """Return the arrays joined along their last axis but one."""
        if len(self) == 1:
            return self[0]
        return np.concatenate(self, axis=-2)

    def state(self) -> PausedState:
        if not self:
            return {}
        return {self._name: self.joined()}

    def restore(self, state: PausedState) -> None:
        self.clear()
        if self._name in state:
            self.append(state[self._name])
