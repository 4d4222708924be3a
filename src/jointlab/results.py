"""The results that every reduction gives. Those of one method or law only are declared beside it."""

from jointlab.fields import Field
from jointlab.units import Dimension

_FORCE, _LENGTH = Dimension.FORCE, Dimension.LENGTH

#: Each is a column of the store's `results` and `reported_values` tables, so adding one needs a migration.
RESULTS: tuple[Field, ...] = (
    Field("stiffness", "Slope of the line fitted to the initial linear portion.", Dimension.STIFFNESS),
    Field("origin", "Recorded displacement at zero load, past any toe; the others count from it.", _LENGTH),
    Field("slip_load", "Load at which the fastener slides in its hole.", _FORCE),
    Field("slip_length", "Length of that plateau.", _LENGTH),
    Field("yield_load", "Yield load by the recipe's method; by default the 5% diameter offset.", _FORCE),
    Field("yield_disp", "Displacement at the yield load.", _LENGTH),
    Field("yield_low", "Lowest yield load over the line and those through parts of its window.", _FORCE),
    Field("yield_high", "Highest yield load over the line and those through parts of its window.", _FORCE),
    Field("proportional_limit", "Load at which the curve falls below the line for good.", _FORCE),
    Field("peak_load", "Highest load, spikes aside, not smoothed.", _FORCE),
    Field("peak_disp", "Displacement where the peak load is first reached.", _LENGTH),
    Field("first_peak_load", "First local peak that a clear drop follows.", _FORCE),
    Field("limit_load", "Highest load up to the recipe's displacement limit, by default 15 mm.", _FORCE),
    Field("ultimate_disp", "Displacement where the load has fallen to 80% of the peak, or the test ends.", _LENGTH),
    Field("ductility", "Ultimate displacement over yield displacement."),
    Field("energy", "Area under the curve up to the ultimate displacement.", Dimension.ENERGY),
    Field("A", "A of the semi-rigid law N = A(10^(B·d) − 1).", _FORCE),
    Field("B", "B of the semi-rigid law.", Dimension.PER_LENGTH),
    Field("A_stderr", "Standard error of A: a measure of fit, not of scatter between specimens.", _FORCE),
    Field("B_stderr", "Standard error of B, likewise.", Dimension.PER_LENGTH),
    Field("ab_r2", "Coefficient of determination of the A/B fit."),
    Field("ab_rmse", "Root-mean-square residual of the A/B fit.", _FORCE),
    Field("ab_max_disp", "Displacement up to which A and B were fitted.", _LENGTH),
)

#: Every reduction gives these too. They are stored with a method's own results, and no sheet reports them.
WINDOW_RESULTS: tuple[Field, ...] = (
    Field("window_low", "Load at the bottom of the window that the line was fitted in.", _FORCE),
    Field("window_high", "Load at the top of that window.", _FORCE),
)
