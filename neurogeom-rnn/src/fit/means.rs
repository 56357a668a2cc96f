//! The condition means that a network is fitted to, and their noise.

use std::ops::Range;

use itertools::Itertools;
use neurogeom_core::decompositions::{symmetric_eigen, thin_q};
use neurogeom_core::faer::Mat;
use neurogeom_core::{Condition, Conditions, Matrix, Note, Population, Session};

use super::Fold;
use crate::error::{Result, invalid, require};

/// Each matrix has a row for each condition and then each bin, and a column for each unit.
pub(super) struct Means {
    pub(super) conditions: Vec<Condition>,
    pub(super) bins: usize,
    /// In the order of the network, where each area's are together.
    pub(super) units: Vec<String>,
    pub(super) areas: Vec<(String, Range<usize>)>,
    values: Mat<f64>,
    /// One draw of the noise in those values, unless some session never repeats a condition.
    noise: Option<Mat<f64>>,
}

/// The means as one fold sees them.
pub(super) struct Target {
    /// Those of all conditions, along the principal axes of the fitted ones.
    pub(super) values: Mat<f64>,
    /// The same as coordinates on those axes.
    pub(super) scores: Mat<f64>,
    /// Units × components.
    pub(super) axes: Mat<f64>,
    scale: f64,
    bins: usize,
}

/// The start of the first time bin, and the step to the next. Bins of unknown times are a second long.
pub(super) fn spacing(population: &Population) -> Result<(f64, f64)> {
    let Some(times) = population.times() else { return Ok((0.0, 1.0)) };
    let first = times[0];
    let dt = times.get(1).map_or(first.end(), |second| second.start()) - first.start();
    let is_even =
        times.windows(2).all(|pair| (pair[1].start() - pair[0].start() - dt).abs() < 1e-6 * dt);
    require(is_even, "the spacing of the time bins", "uneven", "even")?;
    Ok((first.start(), dt))
}

impl Means {
    pub(super) fn of(
        population: &Population,
        variables: &[String],
        area_variable: Option<&str>,
        centre: bool,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let conditions = Conditions::new(population, variables)?;
        require(conditions.count() > 1, "the number of conditions", 1, "at least 2")?;
        let mut columns = Vec::new();
        let mut area_of = Vec::new();
        let mut missing = 0;
        for (index, session) in population.sessions().iter().enumerate() {
            let trials = conditions.trials(index);
            missing += trials.iter().filter(|own| own.is_empty()).count();
            columns.extend(
                (0..session.unit_count()).map(|unit| Column::of(session, unit, &trials, centre)),
            );
            match area_variable {
                Some(name) => {
                    area_of.extend(session.units().column(name)?.iter().map(ToString::to_string))
                }
                None => area_of.extend(vec!["rnn".to_owned(); session.unit_count()]),
            }
        }
        let cells = conditions.count() * population.sessions().len();
        let advice = "under a tenth of them; rank a number that differs between sessions";
        require(
            10 * missing < cells,
            "the number of conditions that a session lacks",
            format_args!("{missing} of {cells}"),
            advice,
        )?;
        if missing > 0 {
            notes.push(Note::Caution(format!(
                "{missing} time(s) a session lacks a condition, and its units have their mean over the others there"
            )));
        }

        let order = (0..columns.len()).sorted_by_key(|&unit| &area_of[unit]).collect_vec();
        let mut areas = Vec::new();
        let mut first = 0;
        for (count, name) in order.iter().map(|&unit| &area_of[unit]).dedup_with_count() {
            areas.push((name.clone(), first..first + count));
            first += count;
        }
        let labels = population.unit_labels();
        let rows = conditions.count() * population.bin_count();
        let noises: Option<Vec<&Vec<f64>>> =
            order.iter().map(|&unit| columns[unit].noise.as_ref()).collect();
        Ok(Self {
            conditions: conditions.as_slice().to_vec(),
            bins: population.bin_count(),
            units: order.iter().map(|&unit| labels[unit].clone()).collect(),
            areas,
            values: Mat::from_fn(rows, order.len(), |row, unit| columns[order[unit]].means[row]),
            noise: noises.map(|own| Mat::from_fn(rows, own.len(), |row, unit| own[unit][row])),
        })
    }

    pub(super) fn target(
        &self,
        fitted: &[usize],
        components: usize,
        is_scaled: bool,
    ) -> Result<Target> {
        let own = rows_of(&self.values, fitted, self.bins);
        let is_wide = own.ncols() > own.nrows();
        let products = if is_wide { &own * own.transpose() } else { own.transpose() * &own };
        let found = symmetric_eigen(products.as_ref())
            .ok_or_else(|| invalid("a mean", "too large", "finite"))?;
        let vectors = found.U().reverse_cols().subcols(0, components.min(products.nrows()));
        let axes =
            if is_wide { thin_q((own.transpose() * vectors).as_ref()) } else { vectors.to_owned() };
        let spread = (&own * &axes).norm_l2() / ((own.nrows() * own.ncols()) as f64).sqrt();
        require(spread > 0.0, "the variance of the condition means", 0, "positive")?;
        let scale = if is_scaled { spread.recip() } else { 1.0 };
        let scores = scale * (&self.values * &axes);
        Ok(Target { values: &scores * axes.transpose(), scores, axes, scale, bins: self.bins })
    }

    /// The share of the held-out targets' variance that is not noise.
    pub(super) fn ceiling(&self, folds: &[Fold]) -> Option<f64> {
        let noise = self.noise.as_ref().filter(|_| !folds.is_empty())?;
        let (mut of_noise, mut total) = (0.0, 0.0);
        for Fold { target, judged, .. } in folds {
            of_noise +=
                (target.scale * rows_of(noise, judged, self.bins) * &target.axes).squared_norm_l2();
            total += target.sizes(judged).iter().sum::<f64>();
        }
        Some(1.0 - of_noise / total)
    }
}

impl Target {
    /// The sum of squares of each of these conditions.
    pub(super) fn sizes(&self, conditions: &[usize]) -> Vec<f64> {
        conditions
            .iter()
            .map(|own| self.values.subrows(own * self.bins, self.bins).squared_norm_l2())
            .collect()
    }

    /// The same of its distance from what is `predicted`.
    pub(super) fn errors(&self, predicted: &Mat<f64>, conditions: &[usize]) -> Vec<f64> {
        let error = |&own: &usize| {
            let [wanted, given] =
                [&self.values, predicted].map(|all| all.subrows(own * self.bins, self.bins));
            (wanted - given).squared_norm_l2()
        };
        conditions.iter().map(error).collect()
    }

    /// For each of the first two components, conditions × bins.
    pub(super) fn leading_courses(&self, states: &Mat<f64>) -> Result<Vec<Matrix>> {
        let mut courses = Vec::new();
        for axis in self.axes.col_iter().take(2) {
            let along = states * axis;
            courses.push(Matrix::new(
                states.nrows() / self.bins,
                self.bins,
                along.iter().copied().collect_vec(),
            )?);
        }
        Ok(courses)
    }
}

pub(super) fn rows_of(all: &Mat<f64>, conditions: &[usize], bins: usize) -> Mat<f64> {
    let rows = Vec::from_iter(conditions.iter().flat_map(|own| own * bins..(own + 1) * bins));
    Mat::from_fn(rows.len(), all.ncols(), |row, unit| all[(rows[row], unit)])
}

/// One unit.
struct Column {
    means: Vec<f64>,
    noise: Option<Vec<f64>>,
}

impl Column {
    /// `trials` lists those of each condition.
    fn of(session: &Session, unit: usize, trials: &[Vec<usize>], centre: bool) -> Self {
        let bins = session.bins().len();
        // The noise of a mean has a variance of 1/n. That of single trials cannot be seen, so the others stand for it.
        let variance = |fewest: usize| {
            trials
                .iter()
                .filter(|own| own.len() >= fewest)
                .map(|own| (own.len() as f64).recip())
                .sum::<f64>()
        };
        let inflation = (variance(1) / variance(2)).sqrt();
        let mut means = vec![0.0; trials.len() * bins];
        let mut noise = means.clone();
        for (bin, activity) in session.bins().iter().enumerate() {
            // The sums over each condition's even trials and over its odd ones.
            let sum_halves = |own: &Vec<usize>| {
                let (mut even, mut odd) = (0.0, 0.0);
                for pair in own.chunks(2) {
                    even += activity[(pair[0], unit)];
                    odd += pair.get(1).map_or(0.0, |&trial| activity[(trial, unit)]);
                }
                [even, odd]
            };
            let halves = trials.iter().map(sum_halves).collect_vec();
            let mean = |condition: usize| {
                let [even, odd] = halves[condition];
                (even + odd) / trials[condition].len() as f64
            };
            let present = trials.iter().positions(|own| !own.is_empty());
            let overall = present.clone().map(mean).sum::<f64>() / present.count() as f64;
            for (condition, own) in trials.iter().enumerate() {
                let value = if own.is_empty() { overall } else { mean(condition) };
                means[condition * bins + bin] = if centre { value - overall } else { value };
                if own.len() >= 2 {
                    let [even, odd] = halves[condition];
                    let (evens, odds) = (own.len().div_ceil(2) as f64, (own.len() / 2) as f64);
                    let difference = even / evens - odd / odds;
                    noise[condition * bins + bin] =
                        inflation * difference * (evens * odds).sqrt() / own.len() as f64;
                }
            }
        }
        // Centring takes one condition's worth of the noise away.
        let kept = if centre { (1.0 - (trials.len() as f64).recip()).sqrt() } else { 1.0 };
        Self {
            means,
            noise: inflation.is_finite().then(|| noise.iter().map(|own| kept * own).collect()),
        }
    }
}

#[test]
fn centring_takes_its_share_of_the_noise() {
    let table = neurogeom_core::Table::new().with("trial", 0..4).unwrap();
    let session = Session::new(&[[3.0], [1.0], [5.0], [9.0]], table).unwrap();
    let noise = |centre| Column::of(&session, 0, &[vec![0, 1], vec![2, 3]], centre).noise.unwrap();
    assert_eq!(noise(false), [1.0, -2.0]);
    approx::assert_abs_diff_eq!(noise(true)[0], 0.5_f64.sqrt(), epsilon = 1e-12);
}
