//! Simulated populations of known geometry (Bernardi et al., Figs. 2 and S17).

use neurogeom_stats::{DrawRng, Streams, memory};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::error::{Error, Result, check_at_least};
use crate::numerics::{axpy, dot, normalise};
use crate::{Matrix, Population, Session, Table};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Shape {
    Clustered,
    Cube,
    Random,
}

/// A generator of Gaussian trials around condition means in a chosen arrangement.
///
/// The conditions cross binary variables with the values 0 and 1, by default `a`, `b` and `c`.
/// Other defaults are 100 units, 100 trials per condition, noise 1, signal 1 and seed 0.
///
/// ```
/// use neurogeom_core::{geometry, synthetic::Synthetic};
///
/// let means = Synthetic::cube().means()?;
/// let first_variable = geometry::Dichotomy::new(&[0, 1, 2, 3], 8)?;
/// assert!((geometry::parallelism(&means, &first_variable)? - 1.0).abs() < 1e-12);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Synthetic {
    shape: Shape,
    variables: Vec<String>,
    units: usize,
    trials: usize,
    sessions: usize,
    signal: f64,
    distortion: f64,
    noise: f64,
    seed: u64,
}

impl Synthetic {
    fn new(shape: Shape, distortion: f64) -> Self {
        let variables = ["a", "b", "c"].map(String::from).to_vec();
        let units = 100;
        let trials = 100;
        let sessions = 1;
        Self {
            shape,
            variables,
            units,
            trials,
            sessions,
            signal: 1.0,
            distortion,
            noise: 1.0,
            seed: 0,
        }
    }

    /// Two clusters at ±signal along a random axis. Only the first variable is encoded.
    pub fn clustered() -> Self {
        Self::new(Shape::Clustered, 0.0)
    }

    /// The corners of a randomly rotated cube, at ±signal. Every variable is abstract.
    pub fn cube() -> Self {
        Self::new(Shape::Cube, 0.0)
    }

    /// A cube whose corners each move by `distance` in a random direction.
    pub fn distorted_cube(distance: f64) -> Self {
        Self::new(Shape::Cube, distance)
    }

    /// Independent Gaussian means, on average as far from the origin as the cube's corners. Every
    /// dichotomy can be decoded, and none is abstract.
    pub fn random() -> Self {
        Self::new(Shape::Random, 0.0)
    }

    /// Names the binary variables, from one to seven of them.
    #[must_use]
    pub fn variables(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { variables: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets the number of units, over all sessions.
    #[must_use]
    pub fn units(self, units: usize) -> Self {
        Self { units, ..self }
    }

    /// Sets the number of trials per condition in each session.
    #[must_use]
    pub fn trials(self, trials: usize) -> Self {
        Self { trials, ..self }
    }

    /// Spreads the units evenly over separately recorded sessions.
    #[must_use]
    pub fn sessions(self, sessions: usize) -> Self {
        Self { sessions, ..self }
    }

    /// Scales the arrangement; 0 gives pure noise.
    #[must_use]
    pub fn signal(self, signal: f64) -> Self {
        Self { signal, ..self }
    }

    /// Sets the standard deviation of each unit's independent noise.
    #[must_use]
    pub fn noise(self, noise: f64) -> Self {
        Self { noise, ..self }
    }

    /// Sets the seed of the arrangement and of the noise.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The true conditions × units means, the first variable changing slowest.
    ///
    /// # Errors
    /// If an option is out of range, or there are fewer units than variables or sessions.
    pub fn means(&self) -> Result<Matrix> {
        self.check()?;
        let rng = &mut Streams::new(self.seed, "synthetic geometry").draw(0);
        let variables = self.variables.len();
        let what = format_args!("the means of {} units", self.units);
        memory::require(&[1 << variables, self.units], what, "use fewer units")?;
        let mut axes: Vec<Vec<f64>> = Vec::new();
        for _ in 0..variables {
            axes.push(self.direction(&axes, rng));
        }
        let mut means = Matrix::zeros(1 << variables, self.units);
        for (condition, mean) in means.rows_mut().enumerate() {
            let sign = |variable| 2.0 * self.level(condition, variable) as f64 - 1.0;
            match self.shape {
                Shape::Clustered => axpy(mean, self.signal * sign(0), &axes[0]),
                Shape::Cube => {
                    for (variable, axis) in axes[..variables].iter().enumerate() {
                        axpy(mean, self.signal * sign(variable), axis);
                    }
                }
                Shape::Random => {
                    let spread = self.signal * (variables as f64 / self.units as f64).sqrt();
                    mean.fill_with(|| spread * rng.sample::<f64, _>(StandardNormal));
                }
            }
            axpy(mean, self.distortion, &self.direction(&[], rng));
        }
        Ok(means)
    }

    /// Draws the trials, cycling through the conditions.
    ///
    /// # Errors
    /// As for [`means`](Self::means), or if the trials do not fit in memory.
    pub fn generate(&self) -> Result<Population> {
        let means = self.means()?;
        let what = format_args!("{} trials per condition of {} units", self.trials, self.units);
        memory::require(&[means.nrows(), self.trials, self.units], what, "use fewer of either")?;
        let conditions = means.nrows();
        let trials = means.nrows() * self.trials;
        let mut table = Table::new();
        for (variable, name) in self.variables.iter().enumerate() {
            table = table
                .with(name, (0..trials).map(|trial| self.level(trial % conditions, variable)))?;
        }
        let sessions = (0..self.sessions).map(|session| {
            let rng = &mut Streams::new(self.seed, "synthetic trials").draw(session);
            let [first, end] = [session, session + 1].map(|s| s * self.units / self.sessions);
            let activity = Matrix::from_fn(trials, end - first, |trial, unit| {
                means[(trial % conditions, first + unit)]
                    + self.noise * rng.sample::<f64, _>(StandardNormal)
            })?;
            Ok(Session::new(&activity, table.clone())?.with_name(session.to_string()))
        });
        Population::from_sessions(sessions.collect::<Result<Vec<_>>>()?)
    }

    fn level(&self, condition: usize, variable: usize) -> usize {
        (condition >> (self.variables.len() - 1 - variable)) & 1
    }

    /// A random unit vector, orthogonal to the unit vectors `others`.
    fn direction(&self, others: &[Vec<f64>], rng: &mut DrawRng) -> Vec<f64> {
        let mut vector: Vec<f64> = (0..self.units).map(|_| rng.sample(StandardNormal)).collect();
        for other in others {
            let overlap = dot(&vector, other);
            axpy(&mut vector, -overlap, other);
        }
        normalise(&mut vector);
        vector
    }

    fn check(&self) -> Result<()> {
        if !(1..=7).contains(&self.variables.len()) {
            return Err(Error::option(
                "the number of variables",
                self.variables.len(),
                "from 1 to 7",
            ));
        }
        check_at_least("the number of trials", self.trials, 1)?;
        check_at_least("the number of sessions", self.sessions, 1)?;
        check_at_least("the number of units", self.units, self.variables.len().max(self.sessions))?;
        let sizes = [
            ("the signal", self.signal),
            ("the distortion", self.distortion),
            ("the noise", self.noise),
        ];
        match sizes.iter().find(|(_, size)| !(0.0..1e40).contains(size)) {
            Some((name, size)) => Err(Error::option(name, size, "finite and not negative")),
            None => Ok(()),
        }
    }
}
