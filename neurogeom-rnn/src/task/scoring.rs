//! Whether a trial's outputs did what its targets asked.

use itertools::izip;

use super::{Loss, Task, Trial};

/// The share of a changing target's variance over time that the outputs may miss.
const MISSED: f64 = 0.25;

/// Weighted sums over some steps, for one output.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sums {
    weight: f64,
    output: f64,
    target: f64,
    squared_target: f64,
    squared_error: f64,
}

impl Sums {
    pub(crate) fn add(&mut self, other: &Self) {
        self.weight += other.weight;
        self.output += other.output;
        self.target += other.target;
        self.squared_target += other.squared_target;
        self.squared_error += other.squared_error;
    }

    /// The mean output and target. An output that was never scored has both at 0.
    pub(crate) fn means(&self) -> (f64, f64) {
        if self.weight > 0.0 {
            (self.output / self.weight, self.target / self.weight)
        } else {
            (0.0, 0.0)
        }
    }

    /// The share of the targets' variance that the outputs explain, if the targets vary.
    pub(crate) fn r2(outputs: &[Self]) -> Option<f64> {
        let total = |part: fn(&Self) -> f64| outputs.iter().map(part).sum::<f64>();
        let variation = total(|own| own.squared_target - own.target * own.means().1);
        let varies = variation > 1e-12 * total(|own| own.squared_target);
        varies.then(|| 1.0 - total(|own| own.squared_error) / variation)
    }
}

/// One trial's outputs, gathered step by step.
#[derive(Debug, Default)]
pub(crate) struct Response {
    /// For each stretch of scored steps with the same targets, the sums of each output.
    stretches: Vec<Vec<Sums>>,
    last_step: usize,
}

impl Response {
    pub(crate) fn add(&mut self, trial: &Trial, step: usize, outputs: impl Iterator<Item = f64>) {
        if trial.weight_at(step) == 0.0 {
            return;
        }
        let targets = trial.targets_at(step);
        if self.stretches.is_empty() || targets != trial.targets_at(self.last_step) {
            self.stretches.push(vec![Sums::default(); targets.len()]);
        }
        self.last_step = step;
        let stretch = self.stretches.last_mut().into_iter().flatten();
        for (sums, output, target, share) in izip!(stretch, outputs, targets, trial.shares_at(step))
        {
            let weight = share * trial.weight_at(step);
            sums.add(&Sums {
                weight,
                output: weight * output,
                target: weight * target,
                squared_target: weight * target * target,
                squared_error: weight * (output - target).powi(2),
            });
        }
    }

    /// Over all scored steps, for each of so many outputs.
    pub(crate) fn totals(&self, outputs: usize) -> Vec<Sums> {
        let mut totals = vec![Sums::default(); outputs];
        for stretch in &self.stretches {
            for (total, sums) in totals.iter_mut().zip(stretch) {
                total.add(sums);
            }
        }
        totals
    }

    /// See [`Task::is_correct`]. A trial without a scored step is neither.
    pub(crate) fn is_correct(&self, task: &dyn Task) -> Option<bool> {
        let passes = |sums: &[Sums]| {
            let (outputs, targets): (Vec<f64>, Vec<f64>) = sums.iter().map(Sums::means).unzip();
            task.is_correct(&outputs, &targets)
        };
        let mut totals = self.totals(self.stretches.first()?.len());
        if task.loss() == Loss::CrossEntropy {
            return Some(self.stretches.iter().all(|stretch| passes(stretch)));
        }
        // Noise within a stretch averages away, as it does for a constant target.
        for (output, total) in totals.iter_mut().enumerate() {
            let missed = |sums: &Sums| sums.weight * (sums.means().0 - sums.means().1).powi(2);
            total.squared_error =
                self.stretches.iter().map(|stretch| missed(&stretch[output])).sum();
        }
        Some(passes(&totals) && Sums::r2(&totals).is_none_or(|r2| r2 > 1.0 - MISSED))
    }
}
