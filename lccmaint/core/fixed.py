"""Models whose inputs cannot change once they are built."""

from typing import Any

import numpy as np

from lccmaint.core.display import Shown


class Fixed(Shown):
    """Public attributes are set once. Tables worked out from them would not follow a change."""

    def __setattr__(self, name: str, value: Any) -> None:
        if name[0] != "_":
            if name in self.__dict__:
                raise AttributeError(f"{name} cannot be changed: build a new {type(self).__name__}")
            if isinstance(value, np.ndarray):
                value = value.view()
                value.flags.writeable = False
        object.__setattr__(self, name, value)
