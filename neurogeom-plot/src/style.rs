//! The colours and markers that all figures share.

use std::fmt;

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

    /// Colour number `index` of the [palette](Self::PALETTE), which then starts again.
    pub const fn nth(index: usize) -> Self {
        Self::PALETTE[index % Self::PALETTE.len()]
    }
}

/// As `#rrggbb`.
impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// The symbol of a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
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
