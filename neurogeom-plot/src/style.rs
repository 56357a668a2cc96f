//! The colours and markers that all figures share.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::Value;

/// A colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Colour([u8; 3]);

impl Colour {
    /// Okabe and Ito's palette, which stays distinct under the common colour-vision deficiencies.
    pub const PALETTE: [Self; 7] = [
        Self([0, 114, 178]),
        Self([213, 94, 0]),
        Self([0, 158, 115]),
        Self([204, 121, 167]),
        Self([230, 159, 0]),
        Self([86, 180, 233]),
        Self::BLACK,
    ];
    /// For text and axes.
    pub const BLACK: Self = Self([0, 0, 0]);
    /// For reference lines, and points of no special interest.
    pub const GREY: Self = Self([125, 125, 125]);

    /// From its red, green and blue parts.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue])
    }

    #[cfg(feature = "png")]
    pub(crate) fn parts(self) -> [u8; 3] {
        self.0
    }

    /// Colour number `index` of the [palette](Self::PALETTE), which then starts again.
    pub const fn nth(index: usize) -> Self {
        Self::PALETTE[index % Self::PALETTE.len()]
    }

    /// A colour for each of `values`. More than two numbers run from dark to light in their order, or from blue through
    /// grey to red if they have both signs. Anything else gets the palette.
    ///
    /// ```
    /// use neurogeom_plot::Colour;
    ///
    /// let colours = Colour::of_values(&[-0.5, -0.1, 0.0, 0.5].map(Into::into));
    /// assert_eq!(colours[2], Colour::GREY);
    /// assert_eq!([colours[0], colours[3]], [Colour::rgb(8, 48, 107), Colour::rgb(103, 0, 13)]);
    /// ```
    pub fn of_values<'a>(values: impl IntoIterator<Item = &'a Value>) -> Vec<Self> {
        // The palest end of the scale would not show on white.
        const PALEST: f64 = 0.88;
        const FADE: f64 = 0.8;
        let values: Vec<&Value> = values.into_iter().collect();
        let levels: Vec<&Value> = values.iter().copied().sorted().dedup().collect();
        let is_ordered = levels.len() > 2 && levels.iter().all(|level| level.as_number().is_some());
        let [negative, positive] = [-1.0, 1.0].map(|sign| {
            levels
                .iter()
                .filter(|level| level.as_number().is_some_and(|own| sign * own > 0.0))
                .count()
        });
        let colour = |value: &&Value| {
            let rank = levels.partition_point(|level| level < value);
            if !is_ordered {
                return Self::nth(rank);
            }
            let from_top = levels.len() - 1 - rank;
            let shade = if negative == 0 || positive == 0 {
                colorous::VIRIDIS.eval_continuous(PALEST * rank as f64 / (levels.len() - 1) as f64)
            } else if rank < negative {
                colorous::BLUES.eval_continuous(1.0 - FADE * rank as f64 / negative as f64)
            } else if from_top < positive {
                colorous::REDS.eval_continuous(1.0 - FADE * from_top as f64 / positive as f64)
            } else {
                return Self::GREY;
            };
            Self::rgb(shade.r, shade.g, shade.b)
        };
        values.iter().map(colour).collect()
    }
}

/// As `#rrggbb`.
impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Colour {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The symbol of a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Marker {
    /// A filled circle.
    #[default]
    Dot,
    /// A smaller one, for crowds.
    Speck,
    /// An open circle, wide enough to go around another marker.
    Ring,
    /// A filled triangle.
    Triangle,
    /// A filled square.
    Square,
}

/// Font sizes, in pixels.
pub(crate) const SMALL: f64 = 12.0;
pub(crate) const NORMAL: f64 = 13.5;
pub(crate) const LARGE: f64 = 16.0;
