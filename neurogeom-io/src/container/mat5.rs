//! Level 5 MAT-files, which MATLAB writes for -v6 and -v7: tagged elements, each variable possibly compressed.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use flate2::read::ZlibDecoder;
use itertools::Itertools;

use super::node::Node;
use crate::limits::{Budget, MOST_EXPANSION};
use crate::source::damaged;

const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
const NUMERIC: std::ops::RangeInclusive<u8> = 6..=15;
const OPAQUE: u8 = 17;
/// Room for a matrix's flags, shape and name.
const HEAD: u64 = 1024;

pub(super) fn variables(
    file: File,
    big_endian: bool,
    wanted: Option<&str>,
    budget: &mut Budget,
) -> Result<Vec<(String, Node)>, String> {
    let (length, mut file) = (file.metadata().map_err(damaged)?.len(), BufReader::new(file));
    let tag = |source: &mut dyn Read| {
        let mut bytes = [0; 8];
        source.read_exact(&mut bytes).map_err(damaged)?;
        let mut words = Elements { rest: &bytes, big_endian };
        Ok::<_, String>((words.word()?, u64::from(words.word()?)))
    };
    let (mut position, mut variables) = (128, Vec::new());
    while position < length {
        file.seek(SeekFrom::Start(position)).map_err(damaged)?;
        let (mut kind, stored) = tag(&mut file)?;
        position += 8 + stored;
        let (mut source, mut size): (Box<dyn Read>, _) =
            (Box::new((&mut file).take(stored)), stored);
        if kind == COMPRESSED {
            source = Box::new(ZlibDecoder::new(source));
            (kind, size) = tag(&mut source)?;
        }
        if kind != MATRIX || position > length || size > stored * MOST_EXPANSION {
            return Err(damaged("a variable claims more than the file holds"));
        }
        let mut bytes = Vec::new();
        (&mut source).take(HEAD).read_to_end(&mut bytes).map_err(damaged)?;
        let Head { name, class, shape, .. } = Elements { rest: &bytes, big_endian }.head()?;
        // MATLAB keeps its objects' data in a variable without a name.
        if name.is_empty() || wanted.is_some_and(|wanted| wanted != name) {
            continue;
        }
        if NUMERIC.contains(&class) {
            // Its shape shows, before unpacking, what an array stored in a small type will take.
            budget.clone().spend(
                shape
                    .iter()
                    .fold(1, |count: u64, &length| count.saturating_mul(length as u64))
                    .saturating_add(1),
                8,
            )?;
        }
        budget.spend(size, 1)?;
        source.take(size).read_to_end(&mut bytes).map_err(damaged)?;
        variables.push((name, Elements { rest: &bytes, big_endian }.matrix(0, budget)?));
    }
    Ok(variables)
}

struct Head {
    class: u8,
    is_complex: bool,
    shape: Vec<usize>,
    name: String,
}

struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn take(&mut self, size: usize) -> Result<&'a [u8], String> {
        self.rest
            .split_off(..size)
            .ok_or_else(|| damaged("an element claims more than the file holds"))
    }

    fn word(&mut self) -> Result<u32, String> {
        let bytes = self.take(4)?.try_into().map_err(damaged)?;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    /// The next element's type and data. Up to 4 bytes may be packed into the tag.
    fn next(&mut self) -> Result<(u32, Self), String> {
        let first = self.word()?;
        let (size, unit) =
            if first >> 16 == 0 { (self.word()? as usize, 8) } else { ((first >> 16) as usize, 4) };
        let data = self.take(size)?;
        self.take((size.next_multiple_of(unit) - size).min(self.rest.len()))?;
        Ok((first & 0xffff, Self { rest: data, big_endian: self.big_endian }))
    }

    /// The next element as numbers. MATLAB stores doubles in the smallest type that holds them.
    fn numbers(&mut self, budget: &mut Budget) -> Result<Vec<f64>, String> {
        let (kind, data) = self.next()?;
        macro_rules! each {
            ($type:ty) => {{
                let items = data.rest.as_chunks::<{ size_of::<$type>() }>().0;
                budget.spend(items.len() as u64, 8 - size_of::<$type>() as u64)?;
                items.iter().map(|&item| if self.big_endian { <$type>::from_be_bytes(item) } else { <$type>::from_le_bytes(item) } as f64).collect()
            }};
        }
        Ok(match kind {
            1 => each!(i8),
            2 => each!(u8),
            3 => each!(i16),
            4 | 17 => each!(u16),
            5 => each!(i32),
            6 | 18 => each!(u32),
            7 => each!(f32),
            9 => each!(f64),
            12 => each!(i64),
            13 => each!(u64),
            UTF8 => {
                budget.spend(data.rest.len() as u64, 7)?;
                String::from_utf8_lossy(data.rest).encode_utf16().map(f64::from).collect()
            }
            _ => return Err(damaged(format!("{kind} is not a type of number"))),
        })
    }

    fn head(&mut self) -> Result<Head, String> {
        let (flags, mut shape) = (self.next()?.1.word()?, Vec::new());
        if flags as u8 != OPAQUE {
            let mut lengths = self.next()?.1;
            shape = std::iter::from_fn(|| lengths.word().ok())
                .map(|length| length as usize)
                .take(33)
                .collect();
            if !(2..=32).contains(&shape.len()) {
                return Err(damaged("an array has an impossible shape"));
            }
        }
        Ok(Head {
            class: flags as u8,
            is_complex: flags & 0x800 != 0,
            shape,
            name: String::from_utf8_lossy(self.next()?.1.rest).into(),
        })
    }

    fn matrix(mut self, depth: usize, budget: &mut Budget) -> Result<Node, String> {
        budget.enter(depth)?;
        budget.spend(1, size_of::<Node>() as u64)?;
        if self.rest.is_empty() {
            return Ok(Node::numbers(&[0, 0], Vec::new()));
        }
        let Head { class, is_complex, shape, .. } = self.head()?;
        let count = shape.iter().copied().fold(1, usize::saturating_mul);
        Ok(match class {
            _ if is_complex => Node::COMPLEX,
            1 => Node::Cells(
                shape,
                (0..count).map(|_| self.next()?.1.matrix(depth + 1, budget)).try_collect()?,
            ),
            2 => self.structs(&shape, count, depth, budget)?,
            4 => Node::characters(shape[0], &self.numbers(budget)?),
            5 => {
                let (in_row, starts) = (self.numbers(budget)?, self.numbers(budget)?);
                Node::sparse(shape[0], &starts, &in_row, &self.numbers(budget)?, budget)?
            }
            _ if NUMERIC.contains(&class) => match self.numbers(budget)? {
                values if values.len() == count => Node::numbers(&shape, values),
                values => {
                    return Err(damaged(format!(
                        "an array of shape {shape:?} has {} values",
                        values.len()
                    )));
                }
            },
            _ => Node::OBJECT,
        })
    }

    fn structs(
        mut self,
        shape: &[usize],
        count: usize,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Node, String> {
        let width = self.next()?.1.word()? as usize;
        let names = self.next()?.1.rest.chunks(width.max(1));
        budget.spend(names.len() as u64, 400)?;
        let name = |bytes: &[u8]| {
            String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or(bytes))
                .into_owned()
        };
        let mut fields = names.map(|bytes| (name(bytes), Vec::new())).collect_vec();
        for index in 0..count.saturating_mul(fields.len()) {
            let field = index % fields.len();
            fields[field].1.push(self.next()?.1.matrix(depth + 1, budget)?);
        }
        let field = |(name, mut values): (String, Vec<Node>)| {
            (name, if count == 1 { values.remove(0) } else { Node::Cells(shape.to_vec(), values) })
        };
        Ok(Node::Struct(fields.into_iter().map(field).collect()))
    }
}
