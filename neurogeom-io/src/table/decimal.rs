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
    fn add(&mut self, cell: &str, mark: usize) {
        let whole = cell[..mark].trim_start_matches(['-', '+']);
        let fraction = &cell[mark + 1..];
        let could_group = fraction.len() == 3
            && (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && fraction.bytes().all(|byte| byte.is_ascii_digit());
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
    pub(crate) fn number(&mut self, cell: &str) -> Result<f64, String> {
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
