//! Parametric and rank tests, regression, corrections for multiple tests, and intervals.
//!
//! Statistics and default methods follow SciPy and statsmodels. Where those return NaN, as for
//! constant data, these return an error that says why.

mod correlation;
mod estimate;
mod kendall;
mod mann_whitney;
mod means;
mod multiple;
mod prevalence;
mod ranks;
mod regression;
mod result;
mod trend;
mod uncertain;
mod wilcoxon;

pub use correlation::{partial_correlation, pearson, spearman};
pub use estimate::{Pooled, clopper_pearson, cohens_d, inverse_variance_pool};
pub use kendall::{kendall, kendall_tau_a};
pub use mann_whitney::mann_whitney;
pub use means::{anova, one_sample_t, paired_t, student_t, welch_t};
pub use multiple::{benjamini_hochberg, bonferroni, holm};
pub use prevalence::Prevalence;
pub use ranks::{RankMethod, ranks};
pub use regression::{LeastSquares, Regression};
pub use result::{Df, TestResult};
pub use trend::rank_trend;
pub use uncertain::Estimate;
pub use wilcoxon::wilcoxon;

pub(crate) use means::differences;
pub(crate) use ranks::mid_ranks;
