//! Linear classifiers on plain matrices, fitted to many labellings at once.
//!
//! ```
//! use neurogeom_linear::{Labellings, Method, Trials, faer::mat};
//!
//! let activity = mat![[0.0], [1.0], [4.0], [5.0]]; // rows are trials, columns are units
//! let labellings = Labellings::new(4, 2, vec![0, 0, 1, 1, /* and reversed: */ 1, 1, 0, 0])?;
//! let test = mat![[0.5], [6.0]];
//!
//! let found = Method::logistic(1.0).classify(&Trials::new(activity.as_ref())?, &labellings, test.as_ref())?;
//! assert_eq!((found.classes, found.unconverged), (vec![0, 1, 1, 0], 0));
//! # Ok::<(), neurogeom_linear::Error>(())
//! ```
//!
//! A [`Method`] takes [`Trials`] and their [`Labellings`]. It gives a [`Fit`] for each labelling, or goes straight on
//! to classify test trials. Every method treats the classes as equally likely, however many trials each has.
//!
//! The work is done on the caller's thread, so parallelism belongs in the loop around it.
//!
//! # Checking a fit
//!
//! [`Solver::Reference`] fits each labelling by a short textbook method in 64 bits. The default takes faster routes,
//! some of which search in 32 bits. Either way, [`Fit::converged`] is decided by the same test in 64 bits.
//!
//! | To read | Open |
//! | --- | --- |
//! | each loss, and the test of its optimum | `src/loss` |
//! | the textbook solvers | `src/reference` |
//! | which fast route is taken, and why | `src/route.rs` |

pub mod algebra;
mod basis;
mod closed_form;
mod error;
mod labellings;
mod logistic;
mod loss;
mod method;
mod model;
mod numerics;
mod reference;
mod route;
mod rule;
mod smoother;
mod stack;
mod svm;
mod trials;

pub use error::{Error, Result};
pub use faer;
pub use labellings::Labellings;
pub use method::Method;
pub use route::Solver;
pub use rule::{Classified, Fit, Rule};
pub use trials::Trials;

#[cfg(test)]
mod tests;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
