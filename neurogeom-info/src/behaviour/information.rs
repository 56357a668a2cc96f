//! Behavioural Fisher information.

use std::fmt;

use super::Count;
use crate::error::{Error, Result};
use crate::special::normal_quantile;

/// The information that choices reveal, in the units of neural Fisher information (Liu et al., Eq. 1).
///
/// `counts` are of one choice at each signed stimulus level. At each magnitude x that was shown with both
/// signs, I = (z⁺ − z⁻)² / (4x²), where z is the normal quantile of that choice's rate. Magnitudes are weighted by
/// their trials; level 0 is not used.
///
/// A rate of 0 or 1 in n trials counts as 1/(2n) or 1 − 1/(2n), which understates the information at easy levels.
///
/// ```
/// use neurogeom_info::behaviour::{Count, behavioural_information};
///
/// // z = ±1 at x = ±0.5.
/// let counts = [Count::new(-0.5, 1587, 10_000)?, Count::new(0.5, 8413, 10_000)?];
/// assert!((behavioural_information(&counts)?.information() - 4.0).abs() < 0.01);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
///
/// # Errors
/// If no magnitude was shown with both signs.
pub fn behavioural_information(counts: &[Count]) -> Result<BehaviouralInformation> {
    let counts = Count::merged(counts);
    let mut levels = Vec::new();
    let mut clipped = 0;
    let mut sums = (0.0, 0.0);
    for above in counts.iter().filter(|count| count.level > 0.0) {
        let Some(below) = counts.iter().find(|count| count.level == -above.level) else { continue };
        let [high, low] = [above, below].map(|count| {
            clipped += usize::from(count.successes == 0 || count.successes == count.trials);
            normal_quantile(
                (count.successes as f64).clamp(0.5, count.trials as f64 - 0.5)
                    / count.trials as f64,
            )
        });
        let information = ((high - low) / (2.0 * above.level)).powi(2);
        let trials = (above.trials + below.trials) as f64;
        sums = (sums.0 + trials * information, sums.1 + trials);
        levels.push((above.level, information));
    }
    if levels.is_empty() {
        return Err(Error::InvalidData(
            "no stimulus level was shown with both signs; give signed levels, such as -0.1 and 0.1"
                .into(),
        ));
    }
    Ok(BehaviouralInformation { information: sums.0 / sums.1, levels, clipped })
}

/// The result of [`behavioural_information`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BehaviouralInformation {
    information: f64,
    levels: Vec<(f64, f64)>,
    clipped: usize,
}

impl BehaviouralInformation {
    /// The weighted mean over magnitudes.
    pub fn information(&self) -> f64 {
        self.information
    }

    /// Each magnitude with its information.
    pub fn levels(&self) -> &[(f64, f64)] {
        &self.levels
    }

    /// How many rates were 0 or 1.
    pub fn clipped(&self) -> usize {
        self.clipped
    }
}

impl fmt::Display for BehaviouralInformation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "I_behaviour = {:.4e} from {} level(s); {} rate(s) were 0 or 1",
            self.information,
            self.levels.len(),
            self.clipped
        )
    }
}

/// A row per stimulus `magnitude`, with its `information`.
impl neurogeom_stats::ToTable for BehaviouralInformation {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        neurogeom_stats::Tidy::new()
            .with("magnitude", self.levels.iter().map(|level| level.0))
            .with("information", self.levels.iter().map(|level| level.1))
    }
}
