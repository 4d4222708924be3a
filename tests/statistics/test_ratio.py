import numpy as np
import pytest
from scipy import stats

from jointlab.statistics.descriptive import scatter
from jointlab.statistics.ratio import ratio_of_means

SAMPLE, REFERENCE = np.array([47.1, 52.0, 44.3, 49.9, 46.0]), np.array([41.0, 43.9, 38.2])


def test_the_ends_are_where_welchs_statistic_is_critical():
    ratio, *ends = ratio_of_means(scatter(list(SAMPLE)), scatter(list(REFERENCE)))
    critical = stats.t.ppf(0.975, stats.ttest_ind(SAMPLE, ratio * REFERENCE, equal_var=False).df)
    assert ratio == pytest.approx(SAMPLE.mean() / REFERENCE.mean())
    found = [stats.ttest_ind(SAMPLE, end * REFERENCE, equal_var=False).statistic for end in ends]
    assert found == pytest.approx([critical, -critical])


@pytest.mark.parametrize(
    ("sample", "reference", "expected"),
    [
        ([4], [1, 3], (2, None, None)),
        ([3, 5], [0.1, 3.9], (2, None, None)),
        ([4, 4], [2, 2], (2, 2, 2)),
        ([], [1, 3], (None, None, None)),
        ([1, 3], [0, 0], (None, None, None)),
    ],
)
def test_thin_samples(sample, reference, expected):
    assert ratio_of_means(scatter(sample), scatter(reference)) == pytest.approx(expected)
