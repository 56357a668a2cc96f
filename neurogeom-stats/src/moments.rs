//! Means, sums of squares and correlations that stay precise under a large baseline.

/// The mean; exact for constant values, and NaN for none.
pub(crate) fn mean(values: &[f64]) -> f64 {
    let first = values.first().copied().unwrap_or(f64::NAN);
    first + values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64
}

#[derive(Clone, Copy)]
pub(crate) struct Moments {
    pub(crate) count: f64,
    pub(crate) mean: f64,
    /// The sum of squared deviations from the mean.
    pub(crate) squares: f64,
}

impl Moments {
    pub(crate) fn of(values: &[f64]) -> Self {
        let mean = mean(values);
        let squares = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self { count: values.len() as f64, mean, squares }
    }

    /// The variance of the mean.
    pub(crate) fn uncertainty(&self) -> f64 {
        self.squares / (self.count * (self.count - 1.0))
    }

    pub(crate) fn pooled_variance(&self, other: &Self) -> f64 {
        (self.squares + other.squares) / (self.count + other.count - 2.0)
    }

    /// The variance of the difference of two means, if the groups share a variance.
    pub(crate) fn pooled_uncertainty(&self, other: &Self) -> f64 {
        self.pooled_variance(other) * (self.count.recip() + other.count.recip())
    }
}

/// The between-group and within-group mean squares, each with its degrees of freedom.
pub(crate) fn mean_squares(groups: &[impl AsRef<[f64]>]) -> [(f64, f64); 2] {
    let groups: Vec<Moments> = groups.iter().map(|group| Moments::of(group.as_ref())).collect();
    let sum = |term: &dyn Fn(&Moments) -> f64| groups.iter().map(term).sum::<f64>();
    let total = sum(&|g| g.count);
    let first = groups.first().map_or(f64::NAN, |g| g.mean);
    let centre = sum(&|g| g.count * (g.mean - first)) / total;
    let between = groups.len() as f64 - 1.0;
    let within = total - groups.len() as f64;
    [
        (sum(&|g| g.count * (g.mean - first - centre).powi(2)) / between, between),
        (sum(&|g| g.squares) / within, within),
    ]
}

/// Subtracts each subject's mean from `values`, which hold all subjects in one condition after another.
pub(crate) fn centre_subjects(values: &mut [f64], subjects: usize) {
    let mut of_subject = Vec::new();
    for subject in 0..subjects {
        of_subject.clear();
        of_subject.extend(values[subject..].iter().step_by(subjects));
        let centre = mean(&of_subject);
        for value in values[subject..].iter_mut().step_by(subjects) {
            *value -= centre;
        }
    }
}

/// The deviations from the mean, scaled to unit length; `None` for constant values.
pub(crate) fn standardised(values: &[f64]) -> Option<Vec<f64>> {
    let mean = mean(values);
    unit_length(values.iter().map(|value| value - mean).collect())
}

/// `None` for the zero vector.
pub(crate) fn unit_length(mut values: Vec<f64>) -> Option<Vec<f64>> {
    let length = dot(&values, &values).sqrt();
    for value in values.iter_mut() {
        *value /= length;
    }
    (length > 0.0).then_some(values)
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Division in which no effect over no spread is 0.
pub(crate) fn ratio(effect: f64, spread: f64) -> f64 {
    if effect == 0.0 && spread == 0.0 { 0.0 } else { effect / spread }
}
