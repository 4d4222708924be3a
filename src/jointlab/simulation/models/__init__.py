"""The models that `simulate` runs. Each module here defines one, as `MODEL`."""

import importlib
import pkgutil

from jointlab.simulation.base import SimulationModel

_MODULES = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]

SIMULATION_MODELS: dict[str, SimulationModel] = {module.MODEL.name: module.MODEL for module in _MODULES}
