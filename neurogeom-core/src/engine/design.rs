//! The experiment, as far as the choice of a null depends on it.

use std::sync::Arc;

use super::{Decision, Exchange};
use crate::null::{Null, NullModel};
use crate::{Conditions, Population, Result};

/// Which trial variables are under test, and which trials belong together.
///
/// ```
/// use neurogeom_core::{engine::TrialDesign, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(10).trials(10).generate()?;
/// let exchange = TrialDesign::by(["a"]).exchange(&population)?;
/// assert_eq!(exchange.decision().choice().name(), "shuffle");
/// let first_draw = exchange.draw(7, 0)?;
/// assert_ne!(first_draw.labels(0), exchange.conditions().labels(0));
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
#[must_use]
pub struct TrialDesign {
    pub(crate) variables: Vec<String>,
    pub(crate) strata: Vec<String>,
    pub(crate) group: Option<String>,
    pub(crate) null: Null,
    pub(crate) decided: Option<Decision>,
    /// Whether numbers are judged as quantities however few values they take.
    pub(crate) has_quantities: bool,
}

/// Draws that are no named [`Null`].
#[derive(Debug, Clone, Default)]
pub(crate) enum Request {
    #[default]
    Named,
    Own(Arc<dyn NullModel>),
    /// Trial variables that each hold another sequence of the first variable's labels.
    Sequences(Arc<[String]>),
}

impl TrialDesign {
    /// The design that tests these trial variables. Each may hold classes or a quantity.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::default().testing(variables)
    }

    /// The same design for other variables.
    pub(crate) fn testing(&self, variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { variables: variables.into_iter().map(Into::into).collect(), ..self.clone() }
    }

    /// Shuffles only among trials that agree in these variables.
    pub fn within(self, variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { strata: variables.into_iter().map(Into::into).collect(), ..self }
    }

    /// Names the trial variable, such as a run or an animal, whose trials belong together.
    pub fn group(self, variable: impl Into<String>) -> Self {
        Self { group: Some(variable.into()), ..self }
    }

    /// Sets the null by name. By default it is [chosen](Null::Automatic).
    pub fn null(self, null: Null) -> Self {
        Self { null, ..self }
    }

    /// Decides how the trials of `population`, which must be in the order of recording, may be exchanged.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values, or the null that was named does not suit the labels.
    pub fn decide(&self, population: &Population) -> Result<Decision> {
        Ok(self.exchange(population)?.decision().clone())
    }

    /// The draws that follow from that decision.
    ///
    /// # Errors
    /// As for [`decide`](Self::decide).
    pub fn exchange(&self, population: &Population) -> Result<Exchange> {
        let conditions = Conditions::new(population, &self.variables)?;
        let trained = vec![true; conditions.count()];
        Exchange::new(self, &Request::Named, population, conditions, &trained)
    }
}

/// Gives a builder with a `design` field its options.
macro_rules! design_options {
    () => {
        /// Sets the null by name. By default it is [chosen to fit the design](crate::null::Null::Automatic).
        #[must_use]
        pub fn null(mut self, null: $crate::null::Null) -> Self {
            self.design.null = null;
            self
        }

        /// Names the trial variable, such as a run or an animal, whose trials belong together.
        #[must_use]
        pub fn group(mut self, variable: impl Into<String>) -> Self {
            self.design.group = Some(variable.into());
            self
        }
    };
}
pub(crate) use design_options;
