"""The rows in which events and actions cross, as docs/protocol.md has them."""

import struct
import sys
from typing import Any

COMPUTE, SEND, SET_TIMER, CANCEL_TIMER, SPAWN, MOVE, STOP, SET_WEIGHT, SET_PRIORITY, PROGRESS, POST = range(11)
AWAIT_RESTART, BEGIN_JOB, WITHDRAW = range(11, 14)
EVENT = 255  # opens the rows of one handler
MESSAGE, TIMER, START, CRASH, RESTART = range(5)
FATE_STEP = 16  # a cause is one of those, plus this times a fate
DUPLICATED, WITHDRAWN, WIPED = range(1, 4)

COMPUTED = "(computed)"  # the kind of the message that ends a process's work
VACANT: Any = object()  # under a handle that has no payload

Event = tuple[float, int, int, int, int, int, int]
"""Time, order, source, target, kind, handle and cause. Tuples sort as the kernel orders events."""

AGENDA_ROW = struct.Struct("<diIIIII")
# Op, lp, kind, handle, value and size. The machine's own order packs faster, even where it is the same.
ROW = struct.Struct("IiIIdd" if sys.byteorder == "little" else "<IiIIdd")

# It refuses a wrong argument at once, while the handler is still on the stack.
pack = ROW.pack
