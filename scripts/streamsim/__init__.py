"""Reads and analyses the output of streamsim.

    run = streamsim.Run("output/linA")
    density = run.snapshots[-1]["rho_p"]
"""

from .errors import InputError, SimulationError, StreamsimError
from .growth import Growth, measure_growth
from .parameters import Parameters
from .run import Run
from .simulator import Simulator
from .snapshot import Snapshot
from .units import ORBIT

__version__ = "1.0.0"
__all__ = ["ORBIT", "Growth", "InputError", "Parameters", "Run", "SimulationError", "Simulator",
           "Snapshot", "StreamsimError", "measure_growth"]
