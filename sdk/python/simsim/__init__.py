"""Write SimSim plugins in Python, and run them from a script or a notebook.

A plugin is a parameter dataclass, a build function, and handlers or processes. A handler takes no
simulated time of itself. It lists actions (compute, send, set a timer), which the host plays against
the hardware. For one seed to give one result, draw only from the SDK's streams, and let neither the
clock nor the order of a set decide anything.
"""

from .batches import Batches, Interval, Windows
from .context import LP, Context, Handler, Hardware, Job, Loss, Message, Timer, Unsent
from .dist import Dist
from .errors import Failure, InputError, Interrupted, Invalid, RunError
from .notebook import Result, Runs, load, run, sweep
from .params import param
from .process import Process, Sequential, Steps
from .resources import Pool, Store, Tank, Turn
from .results import Bottleneck, Crossing, Curve, Report, Solution, Table, View, ViewEdge, ViewNode, format_number
from .serve import serve
from .sheets import SheetRow
from .stats import Counter, Level, Quantiles, Series, Tally
from .streams import Stream
from .study import STOP_CONVERGED, STOP_HORIZON, STOP_MAX_BATCHES, STOP_UNSTABLE, Analysis, Estimate, Shrink, Stopper, Study
from .waits import Wait
from .world import Plugin, World

__all__ = [
    "LP", "STOP_CONVERGED", "STOP_HORIZON", "STOP_MAX_BATCHES", "STOP_UNSTABLE", "Analysis", "Batches", "Bottleneck",
    "Context", "Counter", "Crossing", "Curve", "Dist", "Estimate", "Failure", "Handler", "Hardware", "InputError",
    "Interrupted", "Interval", "Invalid", "Job", "Level", "Loss", "Message", "Plugin", "Pool", "Process", "Quantiles",
    "Report", "Result", "RunError", "Runs", "Sequential", "Series", "SheetRow", "Shrink", "Solution", "Steps", "Stopper",
    "Store", "Stream", "Study", "Table", "Tally", "Tank", "Timer", "Turn", "Unsent", "View", "ViewEdge", "ViewNode", "Wait",
    "Windows", "World", "format_number", "load", "param", "run", "serve", "sweep",
]
