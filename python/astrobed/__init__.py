"""A testbed for spacecraft guidance and control.

`run` flies a scenario and gives its verdict and its topics, `campaign` flies it many times, and a `Simulation` is
stepped by a script. A class that derives from `Component` takes any place in a scenario. Importing this package
registers its Gymnasium environments. All numbers are in SI units, and a quaternion is x, y, z, w.
"""

from importlib.util import find_spec

from astrobed import _native
from astrobed._bag import Bag
from astrobed._campaign import Campaign, campaign
from astrobed._component import Component
from astrobed._native import InputError, Message, RunError, Setup, Snapshot
from astrobed._plans import Plan, plan_docking, plan_slew
from astrobed._policy import Policy
from astrobed._report import Report
from astrobed._run import Result, run
from astrobed._scenario import scenarios
from astrobed._simulation import Simulation

__all__ = [
    "Bag",
    "Campaign",
    "Component",
    "InputError",
    "Message",
    "Plan",
    "Policy",
    "Report",
    "Result",
    "RunError",
    "Setup",
    "Simulation",
    "Snapshot",
    "campaign",
    "plan_docking",
    "plan_slew",
    "run",
    "scenarios",
]
__version__: str = _native.VERSION

# A checkout runs components in any Python that has NumPy.
if find_spec("gymnasium"):
    from astrobed._environments import register

    register()
