//! How near the optimum a converged fit is.

/// The largest error of the weights, relative to their length.
pub(crate) const WEIGHT_ERROR: f64 = 1e-6;
/// The largest error of a margin, relative to the scores.
const MARGINS: f64 = 1e-9;
/// The relative error that rounding can leave in a long sum.
const ROUNDING: f64 = 4e-15;

/// The sizes that errors are measured against.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    /// ‖w‖.
    pub(crate) weights: f64,
    /// The root of the mean ‖x‖².
    pub(crate) trial: f64,
    /// Σ α.
    pub(crate) multipliers: f64,
}

impl Scale {
    /// The largest ‖w − Σ α y x‖. The second term matters only at a huge cost, where misclassified trials have huge
    /// multipliers that cancel: the rule is then the optimum for trials that differ from the given ones by rounding.
    pub(crate) fn weight_error(self) -> f64 {
        WEIGHT_ERROR * self.weights + self.rounding() * self.multipliers * self.trial
    }

    /// The largest |Σ α y|, which a free intercept makes 0.
    pub(crate) fn imbalance(self) -> f64 {
        (WEIGHT_ERROR * self.scores().min(1.0) + self.rounding()) * self.multipliers
    }

    /// How far a margin may be from the one that its multiplier stands for.
    pub(crate) fn margin_error(self) -> f64 {
        MARGINS * self.scores().min(1.0) + ROUNDING * (1.0 + self.scores())
    }

    /// What the rounding of the margins can add to a hinge loss. At a tiny cost, this leaves the plain
    /// hinge's weights only a few digits.
    pub(crate) fn rounding_of_loss(self) -> f64 {
        ROUNDING * self.multipliers
    }

    /// The relative rounding of a sum of multipliers, each of which has that of its score too.
    fn rounding(self) -> f64 {
        ROUNDING + f64::EPSILON * self.scores()
    }

    /// A bound on the size of a typical score.
    pub(crate) fn scores(self) -> f64 {
        self.weights * self.trial
    }
}
