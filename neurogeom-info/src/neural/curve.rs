//! Information against population size.

use std::fmt;

use super::FisherReport;

/// The fit I(N) = c N / (1 + c N / I_∞), which information-limiting correlations predict (Moreno-Bote et
/// al., 2014).
///
/// ```
/// use neurogeom_info::Saturation;
///
/// let information = |units: usize| (units, 1.0 / (1.0 / (2.0 * units as f64) + 1.0 / 50.0));
/// let fit = Saturation::fit(&[10, 20, 40].map(information)).unwrap();
/// assert!((fit.limit().unwrap() - 50.0).abs() < 0.1);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Saturation {
    per_unit: f64,
    limit: Option<f64>,
}

impl Saturation {
    /// The least-squares fit to `(units, information)` points, if there are three sizes and the information
    /// is positive on the whole.
    pub fn fit(points: &[(usize, f64)]) -> Option<Self> {
        let sizes: std::collections::BTreeSet<usize> = points.iter().map(|point| point.0).collect();
        let largest = *sizes.last().filter(|_| sizes.len() >= 3)? as f64;
        // At a given c / I_∞ the fit is linear in c.
        let fit = |bend: f64| {
            let shapes = points.iter().map(|&(units, information)| {
                (units as f64 / (1.0 + bend * units as f64), information)
            });
            let (product, squares) = shapes.fold((0.0, 0.0), |sums, (shape, information)| {
                (sums.0 + shape * information, sums.1 + shape * shape)
            });
            (product / squares.sqrt(), product / squares, bend)
        };
        // Half-saturation at up to a hundred times the largest size, in steps of 0.2%.
        let bends = (0..8000).map(|step| 0.01 / largest * 1.002_f64.powi(step));
        let (_, per_unit, bend) =
            bends.map(fit).fold(fit(0.0), |best, next| if next.0 > best.0 { next } else { best });
        (per_unit > 0.0).then(|| Self { per_unit, limit: (bend > 0.0).then(|| per_unit / bend) })
    }

    /// c, the information per unit in a small population.
    pub fn per_unit(&self) -> f64 {
        self.per_unit
    }

    /// I_∞, unless a straight line fits as well. It is an extrapolation, and poorly fixed until the curve
    /// has visibly bent.
    pub fn limit(&self) -> Option<f64> {
        self.limit
    }

    /// The fitted information of so many units.
    pub fn at(&self, units: f64) -> f64 {
        self.per_unit * units
            / (1.0 + self.limit.map_or(0.0, |limit| self.per_unit * units / limit))
    }
}

/// The result of [`Fisher::run_over_sizes`](super::Fisher::run_over_sizes).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SizeCurve {
    reports: Vec<FisherReport>,
    saturation: Option<Saturation>,
}

impl SizeCurve {
    /// The curve of a whole run, from those of all its shards in order.
    ///
    /// # Errors
    /// As for [`FisherReport::joined`].
    pub fn joined(shards: &[&Self]) -> crate::Result<Self> {
        let sizes = shards.first().map_or(1, |first| first.reports().len());
        let at = |size| {
            FisherReport::joined(
                &shards.iter().filter_map(|shard| shard.reports().get(size)).collect::<Vec<_>>(),
            )
        };
        Ok(Self::new((0..sizes).map(at).collect::<crate::Result<_>>()?))
    }

    pub(super) fn new(reports: Vec<FisherReport>) -> Self {
        let points: Vec<_> =
            reports.iter().map(|report| (report.unit_count(), report.real())).collect();
        Self { saturation: Saturation::fit(&points), reports }
    }

    /// A report per size.
    pub fn reports(&self) -> &[FisherReport] {
        &self.reports
    }

    /// The fit to I_real, if there is one.
    pub fn saturation(&self) -> Option<Saturation> {
        self.saturation
    }
}

impl fmt::Display for SizeCurve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("units       I_real    I_shuffle")?;
        self.reports.iter().try_for_each(|report| {
            write!(
                f,
                "\n{:>5}  {:>11.4e}  {:>11.4e}",
                report.unit_count(),
                report.real(),
                report.shuffle()
            )
        })?;
        match self.saturation.map(|fit| fit.limit) {
            Some(Some(limit)) => write!(f, "\nExtrapolated, I_real saturates at {limit:.3e}."),
            Some(None) => f.write_str("\nI_real shows no saturation."),
            None => Ok(()),
        }
    }
}

/// The row of each size's report.
impl neurogeom_stats::ToTable for SizeCurve {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        self.reports.iter().map(FisherReport::to_table).collect()
    }
}
