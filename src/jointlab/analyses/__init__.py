"""Questions that only read the store.

An analysis is a plain function of a `Context`, filters and options. It computes once, and returns a frozen result
with `table(units)` and, where there is one, `figure(units)`. `Lab`, the command, the page and the report all call it.
"""

from typing import TYPE_CHECKING

from jointlab.lazy import lazy_exports

if TYPE_CHECKING:
    from jointlab.analyses.characteristic_values import STANDARDS as STANDARDS
    from jointlab.analyses.characteristic_values import STRENGTHS as STRENGTHS
    from jointlab.analyses.curve_plots import plot_curves as plot_curves
    from jointlab.analyses.cycles import list_cycles as list_cycles
    from jointlab.analyses.design.compare import ComparisonFigure as ComparisonFigure
    from jointlab.analyses.design.compare import check_geometry as check_geometry
    from jointlab.analyses.design.compare import compare_models as compare_models
    from jointlab.analyses.diff import Differences as Differences
    from jointlab.analyses.diff import diff_recipes as diff_recipes
    from jointlab.analyses.diff import diff_tables as diff_tables
    from jointlab.analyses.diff import diff_versions as diff_versions
    from jointlab.analyses.diff import preview_fit as preview_fit
    from jointlab.analyses.diff import preview_recipe_change as preview_recipe_change
    from jointlab.analyses.fatigue.bolt_checks import check_bolts as check_bolts
    from jointlab.analyses.fatigue.categories import list_categories as list_categories
    from jointlab.analyses.fatigue.options import CONFIDENCE as CONFIDENCE
    from jointlab.analyses.fatigue.options import MAX_SN_GROUPS as MAX_SN_GROUPS
    from jointlab.analyses.fatigue.options import SURVIVAL as SURVIVAL
    from jointlab.analyses.fatigue.shift import list_stress_paths as list_stress_paths
    from jointlab.analyses.fatigue.shift import shift_category as shift_category
    from jointlab.analyses.fatigue.sn_lines import fit_sn_lines as fit_sn_lines
    from jointlab.analyses.mean_curves import average_curves as average_curves
    from jointlab.analyses.methods import compare_methods as compare_methods
    from jointlab.analyses.paper import paper_table as paper_table
    from jointlab.analyses.prediction.options import OPTIONS_OF as OPTIONS_OF
    from jointlab.analyses.prediction.predict import predict as predict
    from jointlab.analyses.prediction.result import Prediction as Prediction
    from jointlab.analyses.query import explain_no_match as explain_no_match
    from jointlab.analyses.query import list_columns as list_columns
    from jointlab.analyses.query import list_specimens as list_specimens
    from jointlab.analyses.regression import RegressionFigure as RegressionFigure
    from jointlab.analyses.regression import regress as regress
    from jointlab.analyses.short_names import with_short_names as with_short_names
    from jointlab.analyses.simulations import SimulationFigure as SimulationFigure
    from jointlab.analyses.simulations import plot_simulations as plot_simulations
    from jointlab.analyses.simulations import stored_simulation as stored_simulation
    from jointlab.analyses.summary import BY_CONFIGURATION as BY_CONFIGURATION
    from jointlab.analyses.summary import configuration_columns as configuration_columns
    from jointlab.analyses.summary import summarise as summarise
    from jointlab.analyses.summary import summary_warnings as summary_warnings
    from jointlab.figures.mean_curves import MAX_GROUPS as MAX_GROUPS
    from jointlab.fitting.request import FitRequest as FitRequest
    from jointlab.models.design import MODELS as MODELS
    from jointlab.specimens.details import SpecimenDetails as SpecimenDetails
else:
    __getattr__ = lazy_exports(__name__)
