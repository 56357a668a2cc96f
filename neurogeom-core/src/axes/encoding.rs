//! Each unit's activity regressed on the task variables.

use std::ops::Range;

use itertools::Itertools;
use neurogeom_stats::classical::LeastSquares;
use neurogeom_stats::{Progress, Silent};

use super::unit_test::UnitTest;
use super::{CodingVector, EncodingReport};
use crate::engine::{TrialDesign, design_options};
use crate::error::{Error, Result};
use crate::{Conditions, Note, Population, Value};

/// The linear model activity = μ + Σ xᵥ Δᵥ + noise, fitted to each unit on its own session's trials.
///
/// A variable with two values is coded −½ and +½ in sorted order, so its coding vector Δ is the second
/// value's mean minus the first's (Stroud et al., 2025). A numeric variable with more values is used
/// as it is. A text variable with more is tested by F, and has no single vector.
///
/// Each variable gets the null that [fits its design](crate::null::Null::Automatic). Where trials can be shuffled, p
/// comes from the F distribution, and otherwise from the partial F of relabelled trials.
///
/// ```
/// use neurogeom_core::{axes::Encoding, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(25).noise(0.1).generate()?;
/// let report = Encoding::by(["a", "b", "c"]).run(&population)?;
/// // The cube's edges are 2 long, and at right angles.
/// assert!((report.vector("a")?.strength() - 2.0 / 5.0).abs() < 0.01);
/// assert!(report.vector("a")?.overlap(report.vector("b")?)? < 0.02);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Encoding {
    variables: Vec<String>,
    alpha: f64,
    design: TrialDesign,
    nulls: usize,
    seed: u64,
}

impl Encoding {
    /// The regression on `variables`.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            variables: variables.into_iter().map(Into::into).collect(),
            alpha: 0.05,
            design: TrialDesign::default(),
            nulls: 999,
            seed: 0,
        }
    }

    design_options!();

    /// Sets the number of null draws for a variable whose trials cannot be shuffled; by default 999.
    #[must_use]
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the seed of those draws; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the uncorrected level at which a unit counts as selective for a variable; by default
    /// 0.05.
    #[must_use]
    pub fn alpha(self, alpha: f64) -> Self {
        Self { alpha, ..self }
    }

    /// Fits every unit.
    ///
    /// # Errors
    /// If a variable is unknown, has missing values, or in some session is constant or determined by
    /// the others; a session has too few trials; or the level is not between 0 and 1.
    pub fn run(&self, population: &Population) -> Result<EncodingReport> {
        self.run_observed(population, &Silent)
    }

    /// As [`run`](Self::run), while `progress` hears of each variable's null draws.
    ///
    /// # Errors
    /// As there, or if the observer cancels.
    pub fn run_observed(
        &self,
        population: &Population,
        progress: &dyn Progress,
    ) -> Result<EncodingReport> {
        crate::error::check_level(self.alpha)?;
        let conditions = Conditions::new(population, &self.variables)?;
        // Each predictor's value in each condition, and the coefficients of each variable.
        let mut predictors = Vec::new();
        let mut spans = Vec::<Range<usize>>::new();
        for variable in 0..self.variables.len() {
            let first = 1 + predictors.len();
            predictors.extend(code(&conditions, variable));
            spans.push(first..1 + predictors.len());
        }
        let vectors =
            spans.iter().map(|span| (span.len() == 1).then(CodingVector::default)).collect();
        let mut report = EncodingReport {
            variables: self.variables.clone(),
            alpha: self.alpha,
            intercepts: Vec::new(),
            vectors,
            p: Vec::new(),
            null_models: Vec::new(),
            notes: Vec::new(),
        };
        let summed = population.sum_bins();
        for (index, session) in summed.sessions().iter().enumerate() {
            let by_trial = |values: &Vec<f64>| {
                conditions.labels(index).iter().map(|&c| values[c]).collect_vec()
            };
            let model = LeastSquares::new(
                session.trial_count(),
                &predictors.iter().map(by_trial).collect_vec(),
            )
            .map_err(|cause| {
                let names = spans
                    .iter()
                    .zip(&self.variables)
                    .flat_map(|(span, name)| span.clone().map(move |_| name))
                    .join(", ");
                Error::InvalidData(format!(
                    "session `{}` cannot be regressed on the predictors {names}: {cause}",
                    session.name()
                ))
            })?;
            for unit in session.bins()[0].transpose().rows() {
                let fit = model.fit(unit)?;
                report.intercepts.push(fit.coefficients()[0]);
                for (vector, span) in report.vectors.iter_mut().zip(&spans) {
                    let Some(vector) = vector else { continue };
                    vector.values.push(fit.coefficients()[span.start]);
                    vector.errors.push(fit.standard_errors()[span.start]);
                }
                report.p.push(
                    spans
                        .iter()
                        .map(|span| fit.f_test_of(&span.clone().collect_vec()).map(|test| test.p()))
                        .try_collect()?,
                );
            }
        }
        for variable in 0..self.variables.len() {
            self.fit_the_design(&summed, &conditions, variable, progress, &mut report)?;
        }
        Ok(report)
    }

    /// Chooses one variable's null, and replaces its p-values unless F's distribution holds.
    fn fit_the_design(
        &self,
        summed: &Population,
        conditions: &Conditions,
        variable: usize,
        progress: &dyn Progress,
        report: &mut EncodingReport,
    ) -> Result<()> {
        crate::error::check_at_least("the number of nulls", self.nulls, 1)?;
        let others = (0..self.variables.len()).filter(|&other| other != variable);
        let others = others.flat_map(|other| code(conditions, other)).collect_vec();
        let by_trial = |session: usize| {
            others
                .iter()
                .map(|values| conditions.labels(session).iter().map(|&own| values[own]).collect())
                .collect()
        };
        let name = &self.variables[variable];
        let test = UnitTest::new(&self.design.testing([name]), summed, by_trial)?;
        if let Some(p) =
            test.p(&code(test.exchange.conditions(), 0), self.nulls, self.seed, progress)?
        {
            for (unit, p) in report.p.iter_mut().zip(p) {
                unit[variable] = p;
            }
        }
        let decision = test.exchange.decision();
        report.notes.extend(
            decision.notes().iter().map(|note| Note::Caution(format!("for `{name}`, {note}"))),
        );
        report.null_models.push(decision.choice().clone());
        Ok(())
    }
}

/// A variable's predictors, each with a value per condition.
fn code(conditions: &Conditions, variable: usize) -> Vec<Vec<f64>> {
    let (levels, level_of) = conditions.levels(variable);
    let predictor =
        |value: &dyn Fn(usize) -> f64| level_of.iter().map(|&level| value(level)).collect();
    match levels.iter().map(Value::as_number).collect::<Option<Vec<f64>>>() {
        _ if levels.len() <= 2 => vec![predictor(&|level| level as f64 - 0.5)],
        Some(numbers) => vec![predictor(&|level| numbers[level])],
        None => (1..levels.len())
            .map(|own| predictor(&|level| f64::from(level == own) - (levels.len() as f64).recip()))
            .collect(),
    }
}
