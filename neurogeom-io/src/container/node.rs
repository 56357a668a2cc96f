//! The values that MATLAB and `.npz` files hold, and paths into them.

use itertools::Itertools;

use crate::array::Array;

#[derive(Clone)]
pub(crate) enum Node {
    Numbers(Array),
    /// One string per row.
    Text(Vec<String>),
    /// A shape, and the cells in MATLAB's order: the first axis changes fastest.
    Cells(Vec<usize>, Vec<Node>),
    /// In a struct array, each field is the cells of the elements' values.
    Struct(Vec<(String, Node)>),
    /// Exact 64-bit integers in MATLAB's order, with their shape. Only the properties of objects hold them.
    Words(Vec<usize>, Vec<u64>),
    /// What it is, and the way out.
    Unsupported(&'static str),
}

impl Node {
    pub(super) const COMPLEX: Self = Self::Unsupported("a complex array; save its real part");
    pub(super) const OBJECT: Self = Self::Unsupported(
        "a MATLAB object other than a table, string, categorical or duration; convert it to one",
    );

    pub(super) fn empty() -> Self {
        Self::numbers(&[0, 0], Vec::new())
    }

    /// The field of this name, if it is a struct with one.
    pub(crate) fn get(&self, name: &str) -> Option<&Self> {
        let Self::Struct(fields) = self else { return None };
        fields.iter().find(|field| field.0 == name).map(|field| &field.1)
    }

    /// The field of this name, if it is one number.
    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        match self.get(name)?.vector()? {
            &[number] => Some(number),
            _ => None,
        }
    }

    /// Takes out the field of this name, without a copy.
    pub(crate) fn take(&mut self, name: &str) -> Option<Self> {
        let Self::Struct(fields) = self else { return None };
        let place = fields.iter().position(|field| field.0 == name)?;
        Some(fields.remove(place).1)
    }

    /// From values in MATLAB's order.
    pub(super) fn numbers(shape: &[usize], values: Vec<f64>) -> Self {
        let reversed = Array { shape: shape.iter().rev().copied().collect(), values };
        Self::Numbers(reversed.permuted(&(0..shape.len()).rev().collect_vec()))
    }

    /// From a character matrix of UTF-16 codes in MATLAB's order.
    pub(super) fn characters(rows: usize, codes: &[f64]) -> Self {
        let row = |row: usize| {
            String::from_utf16_lossy(
                &codes[row..].iter().step_by(rows).map(|&code| code as u16).collect_vec(),
            )
        };
        Self::Text((0..rows.min(codes.len())).map(row).collect())
    }

    /// From compressed columns: the entries of column j are `starts[j]..starts[j + 1]`.
    pub(super) fn sparse(
        rows: usize,
        starts: &[f64],
        in_row: &[f64],
        entries: &[f64],
        budget: &mut crate::limits::Budget,
    ) -> Result<Self, String> {
        let columns = starts.len().saturating_sub(1);
        budget.spend(rows as u64, 8 * columns as u64)?;
        let mut values = vec![0.0; rows * columns];
        let broken = "a sparse matrix is damaged";
        for (column, (&start, &end)) in starts.iter().tuple_windows().enumerate() {
            let span = start as usize..end as usize;
            for (&row, &entry) in
                in_row.get(span.clone()).ok_or(broken)?.iter().zip(entries.get(span).ok_or(broken)?)
            {
                *values
                    .get_mut((row as usize).saturating_mul(columns).saturating_add(column))
                    .ok_or(broken)? = entry;
            }
        }
        Ok(Self::Numbers(Array { shape: vec![rows, columns], values }))
    }

    /// Follows steps such as `.field`, `(2)` and `{2}`, counted from 1.
    pub(super) fn follow(self, path: &str) -> Result<Self, String> {
        if let Some(rest) = path.strip_prefix('.') {
            let (name, rest) = rest.split_at(rest.find(['.', '(', '{']).unwrap_or(rest.len()));
            return self.field(name)?.follow(rest);
        }
        if path.is_empty() {
            return Ok(self);
        }
        let step = path.strip_prefix(['(', '{']).and_then(|rest| rest.split_once([')', '}']));
        let step = step
            .and_then(|(index, rest)| Some((index.parse::<usize>().ok()?.checked_sub(1)?, rest)));
        let (index, rest) = step.ok_or(format!("`{path}` is not a field, or an index from 1"))?;
        self.element(index)?.follow(rest)
    }

    pub(crate) fn field(self, name: &str) -> Result<Self, String> {
        match self {
            Self::Struct(mut fields) => match fields.iter().position(|field| field.0 == name) {
                Some(index) => Ok(fields.swap_remove(index).1),
                None => Err(format!(
                    "there is no field `{name}`; the fields are: {}",
                    fields.iter().map(|field| &field.0).join(", ")
                )),
            },
            Self::Cells(shape, cells) => Ok(Self::Cells(
                shape,
                cells.into_iter().map(|cell| cell.field(name)).try_collect()?,
            )),
            other => Err(format!("there is no field `{name}` in {}", other.describe())),
        }
    }

    fn element(self, index: usize) -> Result<Self, String> {
        match self {
            Self::Cells(_, mut cells) if index < cells.len() => Ok(cells.swap_remove(index)),
            Self::Struct(fields) => Ok(Self::Struct(
                fields
                    .into_iter()
                    .map(|(name, field)| field.element(index).map(|own| (name, own)))
                    .try_collect()?,
            )),
            other => Err(format!("there is no element {} in {}", index + 1, other.describe())),
        }
    }

    pub(crate) fn describe(&self) -> String {
        match self {
            Self::Numbers(array) => format!("numbers of shape {}", array.describe_shape()),
            Self::Text(rows) => format!("{} row(s) of text", rows.len()),
            Self::Cells(shape, cells) => match cells
                .iter()
                .map(|cell| cell.vector().map(<[f64]>::len))
                .sum::<Option<usize>>()
            {
                Some(count) => {
                    format!("cells of shape ({}) with {count} numbers", shape.iter().join(", "))
                }
                None => format!("cells of shape ({})", shape.iter().join(", ")),
            },
            Self::Struct(fields) => format!(
                "a struct of {}{}",
                fields.iter().take(12).map(|field| &field.0).join(", "),
                if fields.len() > 12 { ", …" } else { "" }
            ),
            Self::Words(..) => "the inner data of an object".into(),
            Self::Unsupported(what) => (*what).into(),
        }
    }

    /// Itself and its fields, with those of the structs in its cells, each with its path.
    pub(super) fn contents(&self, path: &str) -> Vec<(String, String)> {
        let mut found = vec![(path.to_owned(), self.describe())];
        match self {
            Self::Struct(fields) => {
                for (name, field) in fields {
                    found.extend(field.contents(&format!("{path}.{name}")));
                }
            }
            Self::Cells(_, cells) if matches!(cells.first(), Some(Self::Struct(_))) => {
                for (inner, holds) in cells[0].contents(path).into_iter().skip(1) {
                    found.push((inner, format!("in the first of {}: {holds}", cells.len())));
                }
            }
            _ => {}
        }
        found
    }

    pub(crate) fn vector(&self) -> Option<&[f64]> {
        match self {
            Self::Numbers(array) if array.values.is_empty() || is_vector(&array.shape) => {
                Some(&array.values)
            }
            _ => None,
        }
    }

    pub(crate) fn into_array(self) -> Result<Array, String> {
        match self {
            Self::Numbers(array) => Ok(array),
            Self::Struct(_) => Err(format!(
                "this is {}; name the one to read, as FILE:NAME or FILE:NAME.FIELD‹neurogeom info FILE›",
                self.describe()
            )),
            other => {
                Err(format!("an array of numbers is needed, but this is {}", other.describe()))
            }
        }
    }
}

pub(crate) fn is_vector(shape: &[usize]) -> bool {
    shape.iter().filter(|&&length| length != 1).count() <= 1
}
