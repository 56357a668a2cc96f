//! Stretching through the trial.

use std::fmt;

use neurogeom_stats::Digits;
use neurogeom_stats::Progress;

use super::{Rdm, Stretching};
use crate::error::{Result, check_at_least, check_size};
use crate::{Error, Tidy, ToTable};

impl<P: Progress> Stretching<P> {
    /// Follows stretching over time, given each task's RDM in each bin (Zhang et al., 2025, Fig. 3b, d). With
    /// RDMs of [`Metric::Cosine`](super::Metric::Cosine) it is the paper's cosine variant.
    ///
    /// ```
    /// use neurogeom_core::Condition;
    /// use neurogeom_core::rsa::{Rdm, Stretching};
    ///
    /// let grid = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];
    /// let conditions = grid.map(|[m, c]| Condition::new([("motion", m), ("colour", c)]));
    /// let scaled = |x: f64, y: f64| Rdm::from_coordinates(conditions.clone(), &grid.map(|[m, c]| [x * m, y * c]));
    /// // In the second bin, each task triples its own dimension.
    /// let motion_task = [scaled(1.0, 1.0)?, scaled(3.0, 1.0)?];
    /// let colour_task = [scaled(1.0, 1.0)?, scaled(1.0, 3.0)?];
    /// let course = Stretching::of("motion", "colour").over_time(&motion_task, &colour_task)?;
    /// assert_eq!(course.gaps(), [[0.0, 0.0], [2.0, 2.0]]);
    /// # Ok::<(), neurogeom_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are no bins, the tasks differ in bins or conditions, a variable is lacking or has one level, or
    /// no pair of stimuli differs in one variable alone.
    pub fn over_time(&self, first_task: &[Rdm], second_task: &[Rdm]) -> Result<StretchingCourse> {
        check_at_least("the number of bins", first_task.len(), 1)?;
        check_size(
            "bins in the second task, as in the first",
            first_task.len(),
            second_task.len(),
        )?;
        let mut course = StretchingCourse { relevant: Vec::new(), irrelevant: Vec::new() };
        for (first, second) in first_task.iter().zip(second_task) {
            let mut relevant = [0.0; 2];
            let mut irrelevant = [0.0; 2];
            for own in 0..2 {
                let [when_relevant, when_not] = self.matched(own, [first, second])?;
                relevant[own] = mean(&when_relevant)?;
                irrelevant[own] = mean(&when_not)?;
            }
            course.relevant.push(relevant);
            course.irrelevant.push(irrelevant);
        }
        Ok(course)
    }
}

fn mean(values: &[f64]) -> Result<f64> {
    if values.is_empty() {
        return Err(Error::InvalidData("no two stimuli differ in one variable alone".into()));
    }
    Ok(values.iter().sum::<f64>() / values.len() as f64)
}

/// The result of [`Stretching::over_time`]. Each bin has a value for the first variable and for the second.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct StretchingCourse {
    relevant: Vec<[f64; 2]>,
    irrelevant: Vec<[f64; 2]>,
}

impl StretchingCourse {
    /// The mean dissimilarity of the stimuli that differ in the variable alone, in the task that makes it relevant.
    pub fn relevant(&self) -> &[[f64; 2]] {
        &self.relevant
    }

    /// The same in the other task.
    pub fn irrelevant(&self) -> &[[f64; 2]] {
        &self.irrelevant
    }

    /// Relevant minus irrelevant: how much the task stretches the variable.
    pub fn gaps(&self) -> Vec<[f64; 2]> {
        let bins = self.relevant.iter().zip(&self.irrelevant);
        bins.map(|(relevant, other)| [relevant[0] - other[0], relevant[1] - other[1]]).collect()
    }
}

impl fmt::Display for StretchingCourse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Stretching of each variable:\n bin      first     second")?;
        let digits = Digits::among(self.relevant.concat());
        for (bin, gaps) in self.gaps().into_iter().enumerate() {
            let [first, second] = gaps.map(&digits);
            write!(f, "\n{bin:>4} {first:>10.4} {second:>10.4}")?;
        }
        Ok(())
    }
}

/// A row per `variable`, `first` or `second`, and `bin`: its dissimilarity when `relevant` and when `irrelevant`.
impl ToTable for StretchingCourse {
    fn to_table(&self) -> Tidy {
        let rows = |(own, name): (usize, &str)| {
            let bins = || self.relevant.iter().zip(&self.irrelevant);
            Tidy::new()
                .with("bin", 0..bins().count())
                .with("relevant", bins().map(|(relevant, _)| relevant[own]))
                .with("irrelevant", bins().map(|(_, irrelevant)| irrelevant[own]))
                .labelled("variable", name)
        };
        ["first", "second"].into_iter().enumerate().map(rows).collect()
    }
}
