//! The four ways to the axes.

use std::rc::Rc;

use faer::{Mat, MatRef};
use itertools::Itertools;
use neurogeom_core::axes::SelectionAxes;
use neurogeom_core::{Condition, Conditions, Error, Population, Result, Session};
use neurogeom_stats::{Streams, parallel};
use rand::RngExt;

use crate::Method;
use crate::algebra::{centred, column_means, explained, less, principal_axes};
use crate::cells::{TIME, Term};
use crate::demixed::Problem;
use crate::means::{Grouping, Trials};
use crate::targeted::{denoised, regress, regressors};

/// The ridges that cross-validation tries: every second of the authors' grid, and two beyond.
const RIDGES: std::ops::Range<i32> = 0..16;
const RIDGE_REPEATS: usize = 4;

/// One component: a direction to read from, and one to rebuild the activity along.
#[derive(Clone)]
pub(crate) struct Axis {
    pub(crate) name: String,
    /// The term or variable that it belongs to, and its rank among that one's axes.
    pub(crate) place: (usize, usize),
    pub(crate) decoder: Mat<f64>,
    pub(crate) encoder: Mat<f64>,
}

impl Axis {
    pub(crate) fn explained(&self, means: MatRef<'_, f64>) -> f64 {
        explained(means, self.decoder.as_ref(), self.encoder.as_ref())
    }

    fn orthogonal(
        name: impl Into<String>,
        place: (usize, usize),
        direction: MatRef<'_, f64>,
    ) -> Self {
        Self {
            name: name.into(),
            place,
            decoder: direction.to_owned(),
            encoder: direction.to_owned(),
        }
    }

    pub(crate) fn flip(&mut self) {
        self.decoder *= -1.0;
        self.encoder *= -1.0;
    }
}

/// Everything about an analysis that stays the same for any trials and labels.
#[derive(Clone)]
pub(crate) struct Fitter<'a> {
    pub(crate) method: &'a Method,
    /// Scaled.
    pub(crate) population: &'a Population,
    pub(crate) conditions: &'a Conditions,
    pub(crate) grouping: &'a Grouping,
    /// The bins that the axes are found in.
    pub(crate) bins: Vec<usize>,
    /// Whether a regression averages its coefficients over them, and does not take the longest.
    pub(crate) has_window: bool,
    /// None unless the cells are crossed.
    pub(crate) terms: Vec<Term>,
    /// To keep, or for a regression to denoise with.
    pub(crate) components: usize,
    pub(crate) ridge: f64,
    pub(crate) seed: u64,
}

impl Fitter<'_> {
    pub(crate) fn means(&self, trials: &Trials) -> Mat<f64> {
        self.grouping.means(self.population, trials, &self.bins)
    }

    /// The axes of these trials, most important first. Of demixed ones it finds only those `like` others, if given.
    pub(crate) fn axes(&self, trials: &Trials, like: Option<&[Axis]>) -> Result<Vec<Axis>> {
        let means = centred(self.means(trials));
        let axes = match self.method {
            Method::Pca => {
                let (_, axes) = principal_axes(means.as_ref(), self.components)?;
                (0..axes.ncols())
                    .map(|rank| {
                        Axis::orthogonal(
                            format!("PC {}", rank + 1),
                            (0, rank),
                            axes.subcols(rank, 1),
                        )
                    })
                    .collect()
            }
            Method::Demixed => self.demixed(means.as_ref(), trials, like)?,
            Method::Regression => self.targeted(means, trials)?,
            Method::Selection { context, relevant } => {
                let variables = &self.grouping.cells.variables;
                let others = variables[1..].iter().filter(|name| *name != context);
                let analysis = SelectionAxes::of(&variables[0])
                    .relevant_when(context, relevant.clone())
                    .balance(others);
                let found = analysis.seed(self.seed).run(&self.labelled(trials)?)?;
                let axes = found.axes().as_faer().transpose();
                ["sensory", "selection"]
                    .iter()
                    .zip(0..)
                    .map(|(name, rank)| Axis::orthogonal(*name, (0, rank), axes.subcols(rank, 1)))
                    .collect()
            }
        };
        Ok(axes)
    }

    fn problem(&self, means: MatRef<'_, f64>, trials: &Trials, has_noise: bool) -> Result<Problem> {
        Problem::new(means, &self.terms, |basis| {
            has_noise.then(|| self.grouping.noise(self.population, trials, &self.bins, basis))
        })
    }

    fn demixed(
        &self,
        means: MatRef<'_, f64>,
        trials: &Trials,
        like: Option<&[Axis]>,
    ) -> Result<Vec<Axis>> {
        let problem = self.problem(means, trials, self.ridge > 0.0)?;
        let mut axes = Vec::new();
        for (index, term) in self.terms.iter().enumerate() {
            let most = like.map_or(self.components, |axes| {
                axes.iter()
                    .filter(|axis| axis.place.0 == index)
                    .map(|axis| axis.place.1 + 1)
                    .max()
                    .unwrap_or(0)
            });
            if most == 0 {
                continue;
            }
            let found = problem.solve(index, self.ridge, most)?;
            for rank in 0..found.encoders.ncols() {
                axes.push(Axis {
                    name: term.name.clone(),
                    place: (index, rank),
                    decoder: found.decoders.subcols(rank, 1).to_owned(),
                    encoder: found.encoders.subcols(rank, 1).to_owned(),
                });
            }
        }
        if like.is_some() {
            return Ok(axes);
        }
        let ranked = axes
            .into_iter()
            .map(|axis| (axis.explained(means), axis))
            .sorted_by(|a, b| b.0.total_cmp(&a.0));
        Ok(ranked.take(self.components).map(|(_, axis)| axis).collect())
    }

    /// The ridge at which a held-out trial of each cell best rebuilds each term of the others' means.
    pub(crate) fn best_ridge(&self, all: &Trials) -> Result<f64> {
        let ridges = RIDGES.map(|step| 1e-7 * 2.25_f64.powi(step)).collect_vec();
        let errors_of = |repeat: usize| -> Result<Vec<f64>> {
            let rng = &mut Streams::new(self.seed, "ridge of demixing").draw(repeat);
            let mut held_out = Vec::new();
            for session in 0..all.0.len() {
                let sizes =
                    self.grouping.placed(all, session).into_iter().counts_by(|(_, cell)| cell);
                let size = |cell: usize| sizes.get(&cell).copied().unwrap_or(1);
                held_out.push(
                    (0..=self.grouping.cells.count())
                        .map(|cell| rng.random_range(0..size(cell)))
                        .collect_vec(),
                );
            }
            let [training, test] =
                all.split(self.grouping, |session, cell, place| held_out[session][cell] == place);
            let means = self.means(&training);
            let centre = column_means(means.as_ref());
            let [means, tested] = [means, self.means(&test)].map(|own| less(own, &centre));
            let problem = self.problem(means.as_ref(), &training, true)?;
            problem.errors(means.as_ref(), tested.as_ref(), &self.terms, &ridges, self.components)
        };
        let errors: Vec<Vec<f64>> = parallel::try_map(0..RIDGE_REPEATS, errors_of)?;
        let totals = (0..ridges.len()).map(|step| errors.iter().map(|own| own[step]).sum::<f64>());
        Ok(ridges[totals.position_min_by(f64::total_cmp).unwrap_or(0)])
    }

    fn targeted(&self, means: Mat<f64>, trials: &Trials) -> Result<Vec<Axis>> {
        let mut slopes = self.slopes(trials)?;
        if self.has_window {
            for own in &mut slopes {
                let mean = |unit: usize| {
                    self.bins.iter().map(|&bin| own[(bin, unit)]).sum::<f64>()
                        / self.bins.len() as f64
                };
                *own = Mat::from_fn(1, own.ncols(), |_, unit| mean(unit));
            }
        }
        let found = denoised(slopes.iter().map(Mat::as_ref), means, self.components)?;
        let axes = found.axes.as_faer().transpose();
        Ok(self
            .conditions
            .variables()
            .zip(0..)
            .map(|(name, index)| Axis::orthogonal(name, (index, 0), axes.subcols(index, 1)))
            .collect())
    }

    /// For each variable, bins × units.
    fn slopes(&self, trials: &Trials) -> Result<Vec<Mat<f64>>> {
        regress(self.population, trials, regressors(self.conditions)?.as_ref())
    }

    /// These trials in the fitting bins, with their labels as their variables.
    fn labelled(&self, trials: &Trials) -> Result<Population> {
        let mut sessions = Vec::new();
        for (session, own) in self.population.sessions().iter().zip(&trials.0) {
            let rows = own.iter().map(|&(trial, _)| trial).collect_vec();
            let table =
                Condition::table(own.iter().map(|&(_, condition)| &self.conditions[condition]));
            let bins =
                self.bins.iter().map(|&bin| session.bins()[bin].select_rows(&rows)).collect();
            sessions.push(Session::from_bins(bins, table.into())?.with_name(session.name()));
        }
        Population::from_sessions(sessions)
    }

    /// What each variable or term does. The first of an axis's [place](Axis::place) counts these.
    pub(crate) fn effects(&self, trials: &Trials) -> Result<Vec<Effect>> {
        if *self.method == Method::Regression {
            let of_variable = |(name, slopes): (&str, Mat<f64>)| Effect {
                name: name.into(),
                rows: Rc::new(slopes),
                term: None,
            };
            return Ok(self
                .conditions
                .variables()
                .zip(self.slopes(trials)?)
                .map(of_variable)
                .collect());
        }
        let all_bins = (0..self.population.bin_count()).collect_vec();
        let means = Rc::new(self.grouping.means(self.population, trials, &all_bins));
        let differences = [self.grouping.cells.differences()];
        let terms = match self.method {
            Method::Demixed => &self.terms[..],
            Method::Selection { .. } => self
                .terms
                .get(1..2)
                .ok_or_else(|| Error::InvalidData("there is no stimulus".into()))?,
            _ => &differences,
        };
        let of_term = |term: &Term| Effect {
            name: term.name.clone(),
            rows: means.clone(),
            term: Some(term.clone()),
        };
        Ok(terms.iter().map(of_term).collect())
    }
}

/// What a variable or term does to every unit in every bin.
pub(crate) struct Effect {
    pub(crate) name: String,
    /// Rows for each bin in turn × units. Terms share theirs, and take their part only of what is asked for.
    rows: Rc<Mat<f64>>,
    term: Option<Term>,
}

impl Effect {
    /// No relabelling changes what all conditions share, so that has no test.
    pub(crate) fn has_test(&self) -> bool {
        self.term.as_ref().is_none_or(|term| term.name != TIME)
    }

    pub(crate) fn along(&self, decoder: &Mat<f64>) -> Mat<f64> {
        self.part_of((&*self.rows * decoder).as_ref())
    }

    pub(crate) fn on_unit(&self, unit: usize) -> Mat<f64> {
        self.part_of(self.rows.subcols(unit, 1))
    }

    fn part_of(&self, rows: MatRef<'_, f64>) -> Mat<f64> {
        self.term.as_ref().map_or_else(|| rows.to_owned(), |term| term.part_of(rows))
    }
}
