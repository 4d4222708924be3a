"""Nominal strengths by the design codes, for research. A module here that defines `MODELS` adds them."""

import importlib
import pkgutil

from jointlab.models.design.base import DesignModel, ModelOutcome, ModeStrength, NominalStrength
from jointlab.models.design.joint import Joint

__all__ = ["MODELS", "DesignModel", "Joint", "ModeStrength", "ModelOutcome", "NominalStrength"]

_MODULES = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]

MODELS: dict[str, DesignModel] = {model.name: model for module in _MODULES for model in getattr(module, "MODELS", ())}
