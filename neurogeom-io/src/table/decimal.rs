//! Numbers with a decimal point or a decimal comma.

use neurogeom_core::Value;

/// What the cells so far show about one separator.
#[derive(Default)]
struct Evidence {
    /// Some cell can only be read with it as the decimal mark.
    decimal: bool,
    /// The first cell in which it could also separate thousands.
    doubtful: Option<String>,
}

impl Evidence {
    #[inline(always)]
    fn add(&mut self, cell: &str, mark: usize) {
        let (whole, fraction) = (&cell.as_bytes()[..mark], &cell.as_bytes()[mark + 1..]);
        let ([b'-' | b'+', whole @ ..] | whole) = whole;
        let could_group = fraction.len() == 3
            && (1..=3).contains(&whole.len())
            && whole[0] != b'0'
            && fraction.iter().all(u8::is_ascii_digit);
        if !could_group {
            self.decimal = true;
        } else if self.doubtful.is_none() {
            self.doubtful = Some(cell.into());
        }
    }
}

/// Reads cells with either decimal mark, and afterwards checks that the file was unambiguous.
pub(crate) struct Decimals {
    delimiter: u8,
    point: Evidence,
    comma: Evidence,
}

impl Decimals {
    pub(super) fn new(delimiter: u8) -> Self {
        Self { delimiter, point: Evidence::default(), comma: Evidence::default() }
    }

    fn parse(&mut self, cell: &str) -> Option<f64> {
        if let Ok(number) = cell.parse() {
            if let Some(mark) = cell.bytes().position(|byte| byte == b'.') {
                self.point.add(cell, mark);
            }
            return Some(number);
        }
        if cell.contains('−') {
            return self.parse(&cell.replace('−', "-"));
        }
        let mark = cell.find(',')?;
        let number = cell.replacen(',', ".", 1).parse().ok()?;
        self.comma.add(cell, mark);
        Some(number)
    }

    /// A cell that must be a finite number. The problem continues a sentence about its column.
    #[inline(always)]
    pub(crate) fn number(&mut self, cell: &str) -> Result<f64, String> {
        let Some((number, mark)) = plain_decimal(cell) else { return self.any_number(cell) };
        if let Some(mark) = mark {
            self.point.add(cell, mark);
        }
        Ok(number)
    }

    fn any_number(&mut self, cell: &str) -> Result<f64, String> {
        let cell = cell.trim();
        match self.parse(cell) {
            Some(number) if number.is_finite() => Ok(number),
            _ if cell.is_empty() => {
                Err("is empty, and an empty cell is not 0; fill it in or remove the row".into())
            }
            Some(_) => Err(format!(
                "holds `{cell}`, not a finite number (NaN or infinite); fill it in or remove the row"
            )),
            None => Err(format!("holds `{cell}`, which is not a number")),
        }
    }

    /// As [`number`](Self::number), but NaN for a cell that is empty or says that it is.
    pub(crate) fn number_or_gap(&mut self, cell: &str) -> Result<f64, String> {
        self.number(cell).or_else(|problem| {
            if Value::parse(cell).is_missing() { Ok(f64::NAN) } else { Err(problem) }
        })
    }

    /// A cell that may be a number or a label.
    pub(crate) fn value(&mut self, cell: &str) -> Value {
        let cell = cell.trim();
        match self.parse(cell) {
            Some(number) if cell.contains([',', '−']) => number.into(),
            _ => Value::parse(cell),
        }
    }

    pub(super) fn finish(self) -> Result<(), String> {
        let commas_are_decimal =
            (self.comma.decimal || self.delimiter == b';') && !self.point.decimal;
        let points_are_decimal = !self.comma.decimal && self.comma.doubtful.is_none();
        let comma = self.comma.doubtful.filter(|_| !commas_are_decimal);
        let point = self.point.doubtful.filter(|_| !points_are_decimal);
        comma.or(point).map_or(Ok(()), |cell| {
            Err(format!(
                "`{cell}` could be a decimal or have a thousands separator; save numbers with a \
                 decimal point and no separators"
            ))
        })
    }
}

/// A short number such as `-12.5`, and the place of its point. Its digits and their power of ten are both exact as
/// `f64`, so one division rounds correctly (Clinger, 1990).
#[inline(always)]
fn plain_decimal(cell: &str) -> Option<(f64, Option<usize>)> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    let bytes = cell.as_bytes();
    if bytes.len() > POWERS.len() || !bytes.last()?.is_ascii_digit() {
        return None;
    }
    let mut digits = 0_i64;
    let mut mark = None;
    for (place, &byte) in bytes.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'-' if place == 0 => {}
            b'.' if mark.is_none() => mark = Some(place),
            _ => return None,
        }
    }
    let size = digits as f64 / POWERS[mark.map_or(0, |mark| bytes.len() - mark - 1)];
    Some((if bytes[0] == b'-' { -size } else { size }, mark))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn plain_decimals_have_the_bits_that_the_standard_library_gives(cell in "-?[0-9]{0,9}[.e-]?[0-9]{0,9}[.]?") {
            let [mut fast, mut plain] = [b',', b','].map(Decimals::new);
            prop_assert_eq!(fast.number(&cell).map(f64::to_bits), plain.any_number(&cell).map(f64::to_bits));
            prop_assert_eq!((fast.point.decimal, fast.point.doubtful), (plain.point.decimal, plain.point.doubtful));
        }
    }
}
