"""Write SimSim plugins in Python: a parameter dataclass, a build function and handlers.

A handler takes no simulated time of itself. It lists actions (compute, send, set a timer),
which the host plays against the hardware. For one seed to give one result, draw only from the
SDK's streams, and let neither the clock nor the order of a set decide anything.
"""

from .context import LP, Context, Handler, Hardware, Message, Timer
from .dist import Dist
from .errors import Failure, Invalid
from .params import param
from .results import Crossing, Report, Solution, Table, View, ViewEdge, ViewNode
from .serve import serve
from .stats import Counter, Level, Quantiles, Series, Tally
from .streams import Stream
from .world import Plugin, World

__all__ = [
    "LP", "Context", "Counter", "Crossing", "Dist", "Failure", "Handler", "Hardware", "Invalid", "Level", "Message",
    "Plugin", "Quantiles", "Report", "Series", "Solution", "Stream", "Table", "Tally", "Timer", "View",
    "ViewEdge", "ViewNode", "World", "param", "serve",
]
