//! The options of an analysis of trajectories, and its run.

use std::fmt;
use std::sync::Arc;

use itertools::{Itertools, izip};
use neurogeom_core::engine::{Draws, TrialDesign};
use neurogeom_core::null::Null;
use neurogeom_core::time::TimeCourse;
use neurogeom_core::{Error, Matrix, Note, Population, Result, Row, Session, Value, Window};
use neurogeom_stats::{Progress, Sharding, Silent, Tail, memory};

use crate::TrajectoryReport;
use crate::cells::{Cells, FEWEST_TRIALS, with_levels};
use crate::demixed::LEADING;
use crate::held_out::Halves;
use crate::leading::MANY_UNITS;
use crate::means::{Grouping, Trials};
use crate::methods::Fitter;

/// How the axes are found.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The principal components of the condition means in all bins.
    #[default]
    Pca,
    /// An axis for each variable, from a regression of every unit on all of them; see
    /// [`targeted_axes`](crate::targeted_axes). Variables may be continuous.
    Regression,
    /// Demixed principal components (Kobak et al., 2016): each is read from all units so as to rebuild only the part of
    /// the means that one variable, one interaction or time alone explains.
    Demixed,
    /// The [sensory and selection axes](neurogeom_core::axes::SelectionAxes) of the first variable (Barbosa et al.,
    /// 2023).
    Selection {
        /// Another of the variables.
        context: String,
        /// Its value at which the first is relevant.
        relevant: Value,
    },
}

type Filter = Arc<dyn Fn(Row<'_>) -> bool + Send + Sync>;

/// Finds axes, and follows each condition along them over time, on trials that they were not fitted to.
///
/// Units are z-scored over all trials and bins, and conditions count equally, whatever their numbers of trials.
/// Sessions may be separate. To test a component, it is found in alternate trials of each condition, and its variable's
/// effect along it there is multiplied by that in the other trials. Each null draw relabels the trials as
/// [the design allows](Null::Automatic), and does all that again.
///
/// ```
/// use neurogeom_latent::neurogeom_core::synthetic::Synthetic;
/// use neurogeom_latent::{Method, Trajectories};
///
/// let population = Synthetic::cube().units(30).trials(20).noise(0.5).generate()?;
/// let report = Trajectories::by(["a", "b"]).method(Method::Regression).run(&population)?;
/// assert_eq!(report.components()[1].name(), "b");
/// assert!(report.cluster_p(1).unwrap()[0] < 0.05);
/// # Ok::<(), neurogeom_latent::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Trajectories {
    variables: Vec<String>,
    shown: Vec<String>,
    method: Method,
    components: Option<usize>,
    ridge: Option<f64>,
    z_score: bool,
    fit_where: Option<Filter>,
    fit_window: Option<Window>,
    events: Vec<f64>,
    design: TrialDesign,
    nulls: usize,
    seed: u64,
    sharding: Sharding,
    progress: Arc<dyn Progress>,
}

impl fmt::Debug for Trajectories {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trajectories")
            .field("variables", &self.variables)
            .field("method", &self.method)
            .finish_non_exhaustive()
    }
}

/// The trials to fit, and for each of their sessions any others.
struct Sessions {
    fitted: Vec<Session>,
    others: Vec<Option<Session>>,
    units: Vec<String>,
    scale: Vec<f64>,
}

impl Trajectories {
    /// The analysis of the conditions that these trial variables form.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let variables = variables.into_iter().map(Into::into).collect_vec();
        Self {
            design: TrialDesign::by(&variables),
            variables,
            shown: Vec::new(),
            method: Method::Pca,
            components: None,
            ridge: None,
            z_score: true,
            fit_where: None,
            fit_window: None,
            events: vec![0.0],
            nulls: 100,
            seed: 0,
            sharding: Sharding::default(),
            progress: Arc::new(Silent),
        }
    }

    /// Sets how the axes are found; by default as principal components.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets how many components are kept: by default 6 principal ones, or 12 demixed ones. For a regression it sets how
    /// many principal components denoise the coefficients; by default 12.
    pub fn components(self, components: usize) -> Self {
        Self { components: Some(components), ..self }
    }

    /// Sets the ridge λ of demixed components, in place of the one that cross-validation chooses. Above 0, the noise of
    /// single trials is penalised too.
    pub fn ridge(self, ridge: f64) -> Self {
        Self { ridge: Some(ridge), ..self }
    }

    /// Sets whether each unit is z-scored, as by default.
    pub fn z_score(self, z_score: bool) -> Self {
        Self { z_score, ..self }
    }

    /// Gives trajectories only of the conditions of these variables. By default they are all, or for a regression the
    /// first two.
    pub fn show(self, variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { shown: variables.into_iter().map(Into::into).collect(), ..self }
    }

    /// Fits the axes only to the trials that `keep` accepts. The [others](TrajectoryReport::others) are projected.
    pub fn fit_where(self, keep: impl Fn(Row<'_>) -> bool + Send + Sync + 'static) -> Self {
        Self { fit_where: Some(Arc::new(keep)), ..self }
    }

    /// Fits the axes only to the bins whose centres lie in this window. A regression then takes its mean coefficients
    /// there.
    pub fn fit_window(self, window: Window) -> Self {
        Self { fit_window: Some(window), ..self }
    }

    /// Sets the times that a figure marks; by default 0.
    pub fn events(self, times: impl IntoIterator<Item = f64>) -> Self {
        Self { events: times.into_iter().collect(), ..self }
    }

    /// Sets the number of null draws; by default 100.
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the null by name.
    pub fn null(self, null: Null) -> Self {
        Self { design: self.design.null(null), ..self }
    }

    /// Names the trial variable, such as a run or an animal, whose trials belong together.
    pub fn group(self, variable: impl Into<String>) -> Self {
        Self { design: self.design.group(variable), ..self }
    }

    /// Sets the seed; by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes only a part of the null draws; see [`Combine`](neurogeom_core::engine::Combine).
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
    }

    /// Sets the observer of the null draws, which may cancel them.
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Runs the analysis, in the current rayon pool.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values; no session has 2 trials of every condition; demixed or selection
    /// axes lack a combination of the variables; an option is out of range; or the observer cancels.
    pub fn run(&self, population: &Population) -> Result<TrajectoryReport> {
        let shown = self.checked_shown()?;
        let mut notes = Vec::new();
        let times = population.times();
        let sessions = self
            .sessions(&with_levels(population.clone(), &self.variables, &mut notes)?, &mut notes)?;
        let fitted = Population::from_sessions(sessions.fitted)?;
        let exchange = self.design.exchange(&fitted)?;
        let conditions = exchange.conditions();
        let grouping = |variables: &[String]| {
            let cells =
                Cells::of(fitted.sessions(), variables, fitted.sessions().len().div_ceil(2))?;
            self.check_cells(&cells, &fitted)?;
            Grouping::new(cells, &fitted, conditions)
        };
        let (all_cells, shown_cells) = (grouping(&self.variables)?, grouping(shown)?);
        let mut fitter = Fitter {
            method: &self.method,
            population: &fitted,
            conditions,
            terms: if all_cells.cells.are_crossed() { all_cells.cells.terms() } else { Vec::new() },
            grouping: &all_cells,
            bins: self.fitting_bins(population)?,
            has_window: self.fit_window.is_some(),
            components: self.components.unwrap_or(if self.method == Method::Pca { 6 } else { 12 }),
            ridge: self.ridge.unwrap_or(0.0),
            seed: self.seed,
        };
        let all = Trials::all(conditions);
        if self.method == Method::Demixed && self.ridge.is_none() {
            fitter.ridge = fitter.best_ridge(&all)?;
        }
        if self.method == Method::Demixed && fitted.unit_count() > MANY_UNITS {
            notes.push(Note::Caution(format!(
                "with more than {MANY_UNITS} units, the components are demixed within about the first {LEADING} \
                 principal components of the means"
            )));
        }
        let whole = fitter.whole(&all)?;
        let halves = Halves::new(&fitter, &all, &whole.axes)?;
        let signal = halves.signal()?;
        let draws = Draws::new(self.nulls, self.seed, &self.sharding, &*self.progress);
        let drawn = exchange.score_draws(&draws, signal.len(), |population, labels| {
            let fitter = Fitter { population, ..fitter.clone() };
            Halves::new(&fitter, &Trials::all(labels), &whole.axes)?.signal()
        })?;
        if self.nulls > 0 {
            notes.extend(exchange.decision().notes());
        }
        if !fitted
            .sessions()
            .iter()
            .all(|session| shown_cells.cells.are_all_in(session).unwrap_or(false))
        {
            notes.push(Note::Caution(
                "where a session lacks a condition, its units add their mean over the \
             others, which draws trajectories together"
                    .into(),
            ));
        }
        Ok(TrajectoryReport {
            components: halves.components(&whole)?,
            cumulative_variance: whole.cumulative_variance,
            times: times.map(<[Window]>::to_vec),
            events: self.events.clone(),
            held_out: halves.projection(&shown_cells, &whole)?,
            fitted: fitter.project(&whole.axes, &whole.centre, &shown_cells, &all)?,
            others: fitter.project_others(&whole, &sessions.others, shown)?,
            stability: halves.stability()?,
            tested: TimeCourse::tested(None, signal, drawn, Tail::Upper)?,
            ridge: (self.method == Method::Demixed).then_some(fitter.ridge),
            null_model: (self.nulls > 0).then(|| exchange.decision().choice().clone()),
            axes: whole.fitted_axes(sessions.units, sessions.scale)?,
            notes,
        })
    }

    fn checked_shown(&self) -> Result<&[String]> {
        let invalid = |problem: String| Err(Error::InvalidData(problem));
        if self.variables.is_empty()
            || !self.variables.iter().all_unique()
            || self.components == Some(0)
        {
            return invalid(
                "trajectories need at least one variable, each named once, and one component"
                    .into(),
            );
        }
        if let Some(ridge) = self.ridge.filter(|ridge| !(0.0..=1e3).contains(ridge)) {
            return invalid(format!("the ridge is {ridge}, but must be from 0 to 1000"));
        }
        if let Method::Selection { context, .. } = &self.method
            && !self.variables[1..].contains(context)
        {
            return invalid(format!(
                "the context `{context}` must be among the variables, after the stimulus"
            ));
        }
        if let Some(other) = self.shown.iter().find(|name| !self.variables.contains(name)) {
            return invalid(format!("`{other}` is to be shown, but is not among the variables"));
        }
        Ok(match self.method {
            _ if !self.shown.is_empty() => &self.shown,
            Method::Regression => &self.variables[..self.variables.len().min(2)],
            _ => &self.variables,
        })
    }

    fn check_cells(&self, cells: &Cells, population: &Population) -> Result<()> {
        let names = cells.variables.join(", ");
        if cells.count() == 0 {
            return Err(Error::InvalidData(format!(
                "no condition of {names} has {FEWEST_TRIALS} trials in half of the sessions"
            )));
        }
        if matches!(self.method, Method::Demixed | Method::Selection { .. }) && !cells.are_crossed()
        {
            return Err(Error::InvalidData(format!(
                "this method needs every combination of {names}; select other trials, or use a regression"
            )));
        }
        // Each thread holds the means of both halves, and a few square matrices for each term.
        let terms = 1 << cells.variables.len().min(16);
        let units = population.unit_count();
        let squares =
            if self.method == Method::Demixed { units.min(MANY_UNITS) * (terms + 6) } else { 0 };
        let rows = (cells.count() * population.bin_count()).saturating_mul(2);
        Ok(memory::require(
            &[units, rows.saturating_add(squares), rayon::current_num_threads()],
            "the condition means",
            "use fewer conditions, bins or units",
        )?)
    }

    fn fitting_bins(&self, population: &Population) -> Result<Vec<usize>> {
        let Some(window) = self.fit_window else {
            return Ok((0..population.bin_count()).collect());
        };
        let bins = population
            .times()
            .unwrap_or_default()
            .iter()
            .positions(|bin| window.contains(bin.centre()))
            .collect_vec();
        if bins.is_empty() {
            return Err(Error::InvalidData(format!(
                "no time bin is known to lie in the fitting window {window}"
            )));
        }
        Ok(bins)
    }

    /// Scales each session, and leaves out those that lack a condition. A regression needs none.
    fn sessions(&self, population: &Population, notes: &mut Vec<Note>) -> Result<Sessions> {
        let part = |session: &Session, is_fitted: bool| {
            let is_in = |trial: Row<'_>| {
                self.fit_where.as_ref().is_none_or(|keep| keep(trial)) == is_fitted
            };
            Population::from(session.clone())
                .filter_trials(is_in)
                .ok()
                .map(|own| own.sessions()[0].clone())
        };
        let chosen = population.sessions().iter().map(|session| part(session, true)).collect_vec();
        let cells = Cells::of(&chosen.iter().flatten().cloned().collect_vec(), &self.variables, 0)?;
        let mut sessions = Sessions {
            fitted: Vec::new(),
            others: Vec::new(),
            units: Vec::new(),
            scale: Vec::new(),
        };
        let mut labels = population.unit_labels().into_iter();
        let mut left_out = Vec::new();
        for (session, chosen) in population.sessions().iter().zip(chosen) {
            let units = labels.by_ref().take(session.unit_count()).collect_vec();
            let is_usable = |own: &Session| match self.method {
                Method::Regression => {
                    own.trial_count() > FEWEST_TRIALS * (self.variables.len() + 1)
                }
                _ => cells.are_all_in(own).unwrap_or(false),
            };
            let Some(chosen) = chosen.filter(is_usable) else {
                left_out.push(session.name());
                continue;
            };
            let scale =
                if self.z_score { inverse_deviations(&chosen) } else { vec![1.0; units.len()] };
            sessions.fitted.push(scaled(&chosen, &scale)?);
            sessions
                .others
                .push(part(session, false).map(|others| scaled(&others, &scale)).transpose()?);
            sessions.units.extend(units);
            sessions.scale.extend(scale);
        }
        if sessions.fitted.is_empty() {
            return Err(Error::InvalidData(format!(
                "no session has {FEWEST_TRIALS} trials to fit in each of the {} conditions; use fewer \
                 variables, or a regression",
                cells.count()
            )));
        }
        if !left_out.is_empty() {
            notes.push(Note::Caution(format!(
                "left out {} session(s) with too few trials: {}",
                left_out.len(),
                left_out.join(", ")
            )));
        }
        Ok(sessions)
    }
}

/// For each unit, 1 over its standard deviation in all trials and bins; 0 if it is constant.
fn inverse_deviations(session: &Session) -> Vec<f64> {
    let count = (session.trial_count() * session.bins().len()) as f64;
    let rows = || session.bins().iter().flat_map(Matrix::rows);
    // Measured from its first value, a constant unit has no spread even in rounding.
    let origin = session.bins()[0].row(0);
    let mut means = vec![0.0; origin.len()];
    for row in rows() {
        for (mean, value, origin) in izip!(&mut means, row, origin) {
            *mean += (value - origin) / count;
        }
    }
    let mut squares = vec![0.0; origin.len()];
    for row in rows() {
        for (sum, value, origin, mean) in izip!(&mut squares, row, origin, &means) {
            *sum += (value - origin - mean).powi(2);
        }
    }
    squares.iter().map(|&sum| if sum > 0.0 { ((count - 1.0) / sum).sqrt() } else { 0.0 }).collect()
}

fn scaled(session: &Session, scale: &[f64]) -> Result<Session> {
    let in_bin = |bin: &Matrix| {
        Matrix::from_fn(bin.nrows(), bin.ncols(), |trial, unit| bin[(trial, unit)] * scale[unit])
    };
    Ok(Session::from_bins(
        session.bins().iter().map(in_bin).try_collect()?,
        session.trials().clone(),
    )?
    .with_name(session.name()))
}
