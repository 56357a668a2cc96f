//! Everything around a score: the design, the folds, the null, and running in parts.
//!
//! [`ScoreTest`] joins them for a score of your own. The built-in analyses use the same parts:
//!
//! | Part | Gives |
//! | --- | --- |
//! | [`TrialDesign`] | a [`Decision`] on what may be exchanged, from the labels and the noise and never from a score |
//! | [`Exchange`] | the null's draws, and the blocks of trials that an interval must resample |
//! | [`Folds`] | training and test matrices without leaks, pseudo-populations included |
//! | [`TimeCourse`](crate::time::TimeCourse) | p-values and clusters over time |
//! | [`Sharding`](neurogeom_stats::Sharding), [`Combine`] | a run in parts, and one report from theirs |

mod combine;
mod decision;
mod design;
pub(crate) mod drift;
pub(crate) mod earlier;
mod exchange;
mod folds;
mod groups;
mod moves;
mod pace;
mod score_report;
mod score_test;

pub use combine::{Combine, Parts};
pub use decision::Decision;
pub use design::TrialDesign;
pub use exchange::{Draws, Exchange};
pub use folds::{Folds, Labelled};
pub use score_report::ScoreReport;
pub use score_test::{IntoScore, ScoreTest};

pub(crate) use design::{Request, design_options};
pub(crate) use exchange::stretches;
