"""The moderated F test (Smyth 2004), with weights from the mean-variance trend (Law et al. 2014)."""

from dataclasses import dataclass

import numpy as np

from lagnet_widgets.common.arrays import Floats, Mask
from lagnet_widgets.timing.observations import PSEUDOCOUNT, Observations

_BLOCK = 2_000_000
_RIDGE = 1e-9  # makes a design with redundant columns, or with gaps, solvable
_GENES_IN_A_BIN, _MOST_BINS = 100, 25
_MOST_PRIOR_DEGREES = 40.0
_FEWEST_TO_MODERATE = 5
_FEWEST_READS = 10
_LEAST_VARIANCE = 1e-10  # of the gene's own: exact data would otherwise divide by zero


@dataclass(frozen=True, eq=False)
class Regression:
    """Weighted least squares for each row."""

    coefficients: Floats
    residual: Floats  # the weighted sum of squares
    rank: Floats


def inverse_information(weights: Floats, design: Floats) -> tuple[Floats, Floats]:
    """For each row of weights, the coefficients' covariance at unit noise, and the design's rank."""
    size = design.shape[1]
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
    ridge = _RIDGE * np.maximum(weights.mean(axis=1), 1e-100)
    inverse = np.linalg.inv(
        (weights @ products).reshape(-1, size, size) + ridge[:, None, None] * np.eye(size)
    )
    return inverse, np.round(size - ridge * np.trace(inverse, axis1=1, axis2=2))


def regress(values: Floats, weights: Floats, design: Floats) -> Regression:
    """A missing value is 0, with weight 0."""
    coefficients, rank = np.empty((len(values), design.shape[1])), np.empty(len(values))
    step = max(1, _BLOCK // design.shape[1] ** 2)
    for start in range(0, len(values), step):
        rows = slice(start, start + step)
        alike = (weights[rows] == weights[start]).all()
        inverse, rank[rows] = inverse_information(weights[rows][: 1 if alike else None], design)
        coefficients[rows] = (inverse @ ((weights[rows] * values[rows]) @ design)[..., None])[..., 0]
    return Regression(coefficients, np.sum(weights * (values - coefficients @ design.T) ** 2, axis=1), rank)


@dataclass(frozen=True, eq=False)
class Noise:
    """A sample's variance is its gene's `variance` over its weight."""

    levels: Floats  # each gene's mean
    values: Floats  # less the level; 0 where missing
    weights: Floats
    fit: Regression  # of the full design
    variance: Floats
    degrees: Floats  # of the variance, with those borrowed from other genes
    testable: Mask

    @classmethod
    def around(cls, design: Floats, data: Observations, *, weigh_samples: bool = False) -> "Noise":
        """The scatter of the samples about a design that can follow any real course."""
        known = np.isfinite(data.values)
        n_known, values = known.sum(axis=1), np.where(known, data.values, 0)
        levels = values.sum(axis=1) / np.maximum(n_known, 1)
        values = np.where(known, values - levels[:, None], 0)
        plain = regress(values, known.astype(np.float64), design)
        degrees, spread = n_known - plain.rank, np.sum(values**2, axis=1)
        testable = (degrees > 0) & (spread > 1e-24 * (1 + levels**2))
        if data.depths is not None:
            reads = np.where(known, np.exp2(data.values) - PSEUDOCOUNT, 0) @ data.depths
            testable &= reads.round(6) >= _FEWEST_READS  # back from logs, 10 may be 9.999…
        degrees = np.maximum(degrees, 1)
        usual = _log_variance(np.maximum(plain.residual, _LEAST_VARIANCE * spread), degrees)
        fitted = levels[:, None] + plain.coefficients @ design.T
        expected, counting = _trend(levels, usual, testable, fitted, data.depths)
        weights = known / expected
        if weigh_samples and testable.sum() >= _GENES_IN_A_BIN:
            weights /= _sample_variances(
                (weights * (values + levels[:, None] - fitted) ** 2)[testable], design
            )
        fit = regress(values, weights, design)
        residual = np.maximum(fit.residual, _LEAST_VARIANCE * np.sum(weights * values**2, axis=1))
        borrowed, prior = _variance_prior(residual[testable], degrees[testable])
        variance = (residual + borrowed * prior) / (degrees + borrowed)
        # Counts that happen to agree are still no more exact than counting allows.
        floor = np.sum(counting * weights, axis=1) / np.maximum(n_known, 1)
        variance = np.maximum(variance, np.maximum(floor, 1e-100))
        return cls(levels, values, weights, fit, variance, degrees + borrowed, testable)

    def precisions(self) -> Floats:
        """Of each sample. What a gene has beyond the usual noise is the same at all its levels.

        Were it a factor, an erratic gene's zeros would count for nothing, though a zero is surely low.
        """
        usual, variance = np.minimum(self.variance, 1)[:, None], self.variance[:, None]
        typical = (
            self.weights.sum(axis=1, keepdims=True) / np.maximum((self.weights > 0).sum(axis=1), 1)[:, None]
        )
        return np.asarray(
            self.weights / (usual + (variance - usual) * self.weights / np.maximum(typical, 1e-100))
        )

    def p_values(self, null: Floats, full: Floats | None = None) -> Floats:
        """That the design `null` explains as much as the full one. NaN where nothing can be said."""
        from scipy.special import fdtrc

        less = regress(self.values, self.weights, null)
        more = self.fit if full is None else regress(self.values, self.weights, full)
        gained = np.maximum(more.rank - less.rank, 1)
        statistic = np.maximum(less.residual - more.residual, 0) / gained / self.variance
        return np.where(
            self.testable & (more.rank > less.rank), fdtrc(gained, self.degrees, statistic), np.nan
        )


def _sample_variances(squares: Floats, design: Floats) -> Floats:
    """How much worse than the others the design fits each sample, over all genes."""
    free = 1 - np.diag(design @ np.linalg.pinv(design))
    shares = squares / np.maximum(squares.mean(axis=1, keepdims=True), 1e-200)
    found = shares.sum(axis=0) / np.maximum((shares > 0).sum(axis=0) * free, 1e-9)
    return np.asarray((found / max(np.median(found), 1e-9)).clip(0.5, 20))


def _log_variance(residual: Floats, degrees: Floats) -> Floats:
    """Unbiased for the log of the true variance."""
    from scipy.special import digamma

    return np.asarray(np.log(np.maximum(residual, 1e-200) / 2) - digamma(degrees / 2))


def _counting_variance(logs: Floats, depths: Floats | float) -> Floats:
    """Poisson noise on the log2 scale. A count of 0 says no more than a count of 1 does."""
    counts = np.maximum(np.exp2(logs) - PSEUDOCOUNT, 1)
    return np.asarray(counts / depths / ((counts + PSEUDOCOUNT) * np.log(2)) ** 2)


def _trend(
    levels: Floats, log_variances: Floats, testable: Mask, fitted: Floats, depths: Floats | None
) -> tuple[Floats, Floats]:
    """The variance that is usual at each sample's level, and the part of it that counting makes."""
    if not testable.any():
        return np.ones(fitted.shape), np.zeros(fitted.shape)
    rows = np.flatnonzero(testable)[np.argsort(levels[testable], kind="stable")]
    bins = np.array_split(rows, np.clip(len(rows) // _GENES_IN_A_BIN, 1, _MOST_BINS))
    centres = np.array([np.median(levels[each]) for each in bins])
    # Genes whose replicates are identical, as at a floor, must not pull the trend to nothing.
    logs = [log_variances[each] for each in bins]
    usual = np.exp([np.maximum(each, np.quantile(each, 0.75) - 8).mean() for each in logs])
    if depths is None:
        # Ratios and standardised values have no level, so a high value is no brighter.
        at = fitted if levels[rows].std() > 1 else np.broadcast_to(levels[:, None], fitted.shape)
        return np.interp(at, centres, usual), np.zeros(fitted.shape)
    beyond = np.maximum(usual - [_counting_variance(levels[each], 1).mean() for each in bins], 0.1 * usual)
    counting = _counting_variance(fitted, depths)
    return counting + np.interp(fitted, centres, beyond), counting


def _variance_prior(residual: Floats, degrees: Floats) -> tuple[float, float]:
    """The degrees of freedom and the variance of a scaled inverse χ² that fits the genes, by moments."""
    from scipy.special import digamma, polygamma

    if len(residual) < _FEWEST_TO_MODERATE:
        return 0.0, 1.0
    logs = _log_variance(residual, degrees)
    logs = np.maximum(logs, np.median(logs) - 8)
    excess = logs.var(ddof=1) - polygamma(1, degrees / 2).mean()
    # A few genes cannot show that all are alike.
    candidates = np.geomspace(min(_MOST_PRIOR_DEGREES, len(residual) / 2), 0.1, 400)
    borrowed = float(np.interp(excess, polygamma(1, candidates / 2), candidates))
    return borrowed, float(np.exp(logs.mean() + digamma(borrowed / 2) - np.log(borrowed / 2)))


def spline_design(places: Floats, knots: Floats, size: int) -> Floats:
    """`size` B-splines over the knots' range. Only the first is not 0 at its start."""
    from scipy.interpolate import BSpline

    degree = min(3, size - 1)
    inner = np.quantile(knots, np.linspace(0, 1, size - degree + 1))
    return np.asarray(BSpline.design_matrix(places, np.pad(inner, degree, "edge"), degree, True).toarray())
