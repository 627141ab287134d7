"""The columns in which handlers list their actions."""

from array import array

COMPUTE, SEND, SET_TIMER, CANCEL_TIMER, SPAWN, MOVE, STOP, SET_WEIGHT, SET_PRIORITY, PROGRESS, POST = range(11)
MESSAGE, TIMER, START = range(3)


class Actions:
    """Typed arrays refuse a wrong argument at once, while the handler is still on the stack."""

    def __init__(self) -> None:
        self.op, self.lp, self.kind, self.handle = array("I"), array("i"), array("I"), array("I")
        self.value, self.size = array("d"), array("d")
        # Later events must wait until the kernel has seen a stop or a cancelled timer.
        self.ends_batch = False

    def add(self, op: int, lp: int = 0, kind: int = 0, handle: int = 0, value: float = 0, size: float = 0) -> None:
        try:
            self.lp.append(lp)
            self.kind.append(kind)
            self.handle.append(handle)
            self.value.append(value)
            self.size.append(size)
        except (TypeError, OverflowError):
            self.truncate(len(self.op))
            raise
        self.op.append(op)

    def truncate(self, length: int) -> None:
        del self.op[length:], self.lp[length:], self.kind[length:], self.handle[length:]
        del self.value[length:], self.size[length:]
