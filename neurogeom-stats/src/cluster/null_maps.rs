//! An observed map with ready-made null maps.

use crate::error::{Result, check_sample, check_size};
use crate::moments::standardised;
use crate::null::ROUNDING;
use crate::{IntoObservations, Observations, Tail};

/// A map of any statistic, such as decoding accuracy over time, with the maps that the same analysis
/// gave on surrogate data.
///
/// For clustering, each point is z-scored over the observed and the null maps together. That treats
/// all maps alike, so the test is exact if they are exchangeable. A point's z cannot exceed the square
/// root of the number of null maps, and is 0 if all maps agree there.
///
/// ```
/// use neurogeom_stats::cluster::{ClusterTest, Grid, NullMaps};
/// use neurogeom_stats::{Streams, Tail, rand::RngExt};
///
/// let shuffled = |draw| {
///     let mut rng = Streams::new(0, "example").draw(draw);
///     (0..6).map(|_| rng.random_range(0.45..0.55)).collect::<Vec<f64>>()
/// };
/// let maps = NullMaps::new(&[0.5, 0.48, 0.7, 0.9, 0.8, 0.5], (0..99).map(shuffled).collect::<Vec<_>>())?;
/// let result = ClusterTest::new().tail(Tail::Upper).run_on_maps(&maps, &Grid::line(6))?;
/// assert_eq!((result.clusters()[0].points(), result.clusters()[0].p()), (&[2, 3, 4][..], 0.01));
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct NullMaps {
    observed: Vec<f64>,
    nulls: Observations,
}

#[cfg(feature = "serde")]
crate::deserialize_if_whole!(NullMaps {
    observed: Vec<f64>,
    nulls: Observations,
});

#[cfg(feature = "serde")]
impl NullMaps {
    fn is_whole(&self) -> bool {
        self.observed.len() == self.nulls.points()
    }
}

impl NullMaps {
    /// `nulls` has a row per surrogate.
    ///
    /// # Errors
    /// If there are no null maps, the maps differ in length, or a value is not finite.
    pub fn new(observed: &[f64], nulls: impl IntoObservations) -> Result<Self> {
        check_sample("the observed map", observed, 1)?;
        let nulls = nulls.into_observations()?;
        check_size(
            "points in the null maps, as in the observed one",
            observed.len(),
            nulls.points(),
        )?;
        Ok(Self { observed: observed.to_vec(), nulls })
    }

    /// The difference of two maps, with the differences of their null maps, draw by draw (Stroud et
    /// al., 2025, Statistics).
    ///
    /// The null maps of the two must be independent. The test then takes the difference to vary as
    /// much as it does when neither map holds any signal.
    ///
    /// # Errors
    /// If the two differ in their number of points or of null maps.
    pub fn minus(&self, other: &Self) -> Result<Self> {
        check_size(
            "points in the second map, as in the first",
            self.observed.len(),
            other.observed.len(),
        )?;
        check_size(
            "null maps of the second map, as of the first",
            self.nulls.count(),
            other.nulls.count(),
        )?;
        let subtract = |(a, b)| crate::classical::differences(a, b);
        let nulls: Vec<Vec<f64>> =
            self.nulls.rows().zip(other.nulls.rows()).map(subtract).collect();
        Self::new(&subtract((&self.observed, &other.observed)), nulls)
    }

    /// The observed map.
    pub fn observed(&self) -> &[f64] {
        &self.observed
    }

    /// The null maps.
    pub fn nulls(&self) -> &Observations {
        &self.nulls
    }

    /// Each point's p against the most extreme z-score of each null map (Westfall and Young, 1993). It is corrected
    /// over the points and, unlike a cluster's p, is about that point alone. It misses more of a weak, wide effect.
    ///
    /// ```
    /// use neurogeom_stats::{Tail, cluster::NullMaps};
    ///
    /// let nulls: Vec<_> = (0..19).map(|draw| vec![f64::from(draw % 3), f64::from(draw % 5)]).collect();
    /// assert_eq!(NullMaps::new(&[9.0, 1.0], nulls)?.p_of_points(Tail::Upper), [0.05, 0.9]);
    /// # Ok::<(), neurogeom_stats::Error>(())
    /// ```
    pub fn p_of_points(&self, tail: Tail) -> Vec<f64> {
        let maps = self.z_scores();
        let extreme =
            |map: &Vec<f64>| map.iter().map(|&z| tail.extremity(z)).fold(f64::MIN, f64::max);
        // The observed map counts as one of the draws.
        let extremes: Vec<f64> = maps.iter().map(extreme).collect();
        let p = |&z: &f64| {
            let least = tail.extremity(z) - ROUNDING * z.abs();
            extremes.iter().filter(|&&own| own >= least).count() as f64 / extremes.len() as f64
        };
        maps[0].iter().map(p).collect()
    }

    /// The z-scores of the observed map, then of each null map.
    pub(super) fn z_scores(&self) -> Vec<Vec<f64>> {
        let mut maps = vec![vec![0.0; self.observed.len()]; self.nulls.count() + 1];
        let scale = (maps.len() as f64).sqrt();
        for (point, &observed) in self.observed.iter().enumerate() {
            let values: Vec<f64> = [observed].into_iter().chain(self.nulls.column(point)).collect();
            // Accuracies that are equal on paper may differ in their last bits.
            if values.iter().any(|value| (value - observed).abs() > ROUNDING * observed.abs()) {
                for (map, z) in maps.iter_mut().zip(standardised(&values).unwrap_or_default()) {
                    map[point] = z * scale;
                }
            }
        }
        maps
    }
}
