//! Level 5 MAT-files, which MATLAB writes for -v6 and -v7: tagged elements, each variable possibly compressed.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use flate2::read::ZlibDecoder;
use itertools::Itertools;

use super::node::Node;
use super::objects;
use crate::limits::{Budget, MOST_EXPANSION};
use crate::source::damaged;

const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
const DOUBLE: u32 = 9;
const UINT64: u32 = 13;
const UINT64_CLASS: u8 = 15;
const NUMERIC: std::ops::RangeInclusive<u8> = 6..=15;
const OPAQUE: u8 = 17;
/// Room for a matrix's flags, shape and name.
const HEAD: u64 = 1024;

pub(super) fn variables(
    file: File,
    big_endian: bool,
    wanted: Option<&[&str]>,
    budget: &mut Budget,
) -> Result<Vec<(String, Node)>, String> {
    let is_wanted =
        |name: &str| !name.is_empty() && wanted.is_none_or(|wanted| wanted.contains(&name));
    let mut variables = read(&file, big_endian, &is_wanted, budget)?;
    objects::resolve_all(&mut variables, budget, |budget| object_cells(&file, big_endian, budget))?;
    Ok(variables)
}

/// MATLAB keeps its objects' properties in a variable without a name, whose bytes are a small MAT-file.
fn object_cells(
    file: &File,
    big_endian: bool,
    budget: &mut Budget,
) -> Result<Option<Vec<Node>>, String> {
    let Some((_, Node::Numbers(array))) = read(file, big_endian, &str::is_empty, budget)?.pop()
    else {
        return Ok(None);
    };
    let bytes: Vec<u8> = array.values.into_iter().map(|byte| byte as u8).collect();
    let mut inner = Elements { rest: &bytes, big_endian, is_of_objects: true };
    inner.take(8)?;
    match inner.next()?.1.matrix(0, budget)?.follow(".MCOS") {
        Ok(Node::Cells(_, cells)) => Ok(Some(cells)),
        _ => Ok(None),
    }
}

fn read(
    file: &File,
    big_endian: bool,
    is_wanted: &dyn Fn(&str) -> bool,
    budget: &mut Budget,
) -> Result<Vec<(String, Node)>, String> {
    let length = file.metadata().map_err(damaged)?.len();
    let mut file = BufReader::new(file);
    let tag = |source: &mut dyn Read| {
        let mut bytes = [0; 8];
        source.read_exact(&mut bytes).map_err(damaged)?;
        let mut words = Elements::new(&bytes, big_endian);
        Ok::<_, String>((words.word()?, u64::from(words.word()?)))
    };
    let mut position = 128;
    let mut variables = Vec::new();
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
        let Head { name, class, shape, .. } = Elements::new(&bytes, big_endian).head()?;
        if !is_wanted(&name) {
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
        variables.push((name, Elements::new(&bytes, big_endian).matrix(0, budget)?));
    }
    Ok(variables)
}

struct Head {
    class: u8,
    is_complex: bool,
    is_logical: bool,
    shape: Vec<usize>,
    name: String,
}

struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
    /// Whether these are the properties of objects, whose 64-bit integers must stay exact.
    is_of_objects: bool,
}

impl<'a> Elements<'a> {
    fn new(bytes: &'a [u8], big_endian: bool) -> Self {
        Self { rest: bytes, big_endian, is_of_objects: false }
    }

    /// The next element as exact integers.
    fn words(&mut self, budget: &mut Budget) -> Result<Vec<u64>, String> {
        let (kind, data) = Self { ..*self }.next()?;
        if kind != UINT64 {
            return Ok(self.numbers(budget)?.into_iter().map(|number| number as u64).collect());
        }
        let convert = if self.big_endian { u64::from_be_bytes } else { u64::from_le_bytes };
        Ok(data.rest.as_chunks().0.iter().map(|&word| convert(word)).collect())
    }

    fn sparse(
        mut self,
        rows: usize,
        is_logical: bool,
        budget: &mut Budget,
    ) -> Result<Node, String> {
        let in_row = self.numbers(budget)?;
        let starts = self.numbers(budget)?;
        let (kind, data) = Self { ..self }.next()?;
        // MATLAB tags a logical matrix's entries as doubles, but stores a byte for each.
        let count = starts.last().map_or(0, |&count| count as usize);
        let entries = if is_logical && kind == DOUBLE && data.rest.len() / 8 < count {
            budget.spend(data.rest.len() as u64, 7)?;
            data.rest.iter().map(|&byte| f64::from(byte)).collect()
        } else {
            self.numbers(budget)?
        };
        Node::sparse(rows, &starts, &in_row, &entries, budget)
    }

    /// An object is a reference to its properties, or in the variable without a name, the list of them.
    fn object(mut self, depth: usize, budget: &mut Budget) -> Result<Node, String> {
        let system = self.next()?.1.rest;
        let class = self.next()?.1.rest;
        if system != b"MCOS" {
            return Ok(Node::OBJECT);
        }
        let inner = self.next()?.1.matrix(depth + 1, budget)?;
        Ok(if matches!(inner, Node::Numbers(_)) || class == b"FileWrapper__" {
            inner
        } else {
            Node::OBJECT
        })
    }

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
        Ok((first & 0xffff, Self { rest: data, ..*self }))
    }

    /// The next element as numbers. MATLAB stores doubles in the smallest type that holds them.
    fn numbers(&mut self, budget: &mut Budget) -> Result<Vec<f64>, String> {
        let (kind, data) = self.next()?;
        macro_rules! each {
            ($type:ty) => {{
                let items = data.rest.as_chunks::<{ size_of::<$type>() }>().0;
                budget.spend(items.len() as u64, 8 - size_of::<$type>() as u64)?;
                let decode =
                    if self.big_endian { <$type>::from_be_bytes } else { <$type>::from_le_bytes };
                items.iter().map(|&item| decode(item) as f64).collect()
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
            DOUBLE => each!(f64),
            12 => each!(i64),
            UINT64 => each!(u64),
            UTF8 => {
                budget.spend(data.rest.len() as u64, 7)?;
                String::from_utf8_lossy(data.rest).encode_utf16().map(f64::from).collect()
            }
            _ => return Err(damaged(format!("{kind} is not a type of number"))),
        })
    }

    fn head(&mut self) -> Result<Head, String> {
        let flags = self.next()?.1.word()?;
        let mut shape = Vec::new();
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
            is_logical: flags & 0x200 != 0,
            shape,
            name: String::from_utf8_lossy(self.next()?.1.rest).into(),
        })
    }

    fn matrix(mut self, depth: usize, budget: &mut Budget) -> Result<Node, String> {
        budget.enter(depth)?;
        budget.spend(1, size_of::<Node>() as u64)?;
        if self.rest.is_empty() {
            return Ok(Node::empty());
        }
        let Head { class, is_complex, is_logical, shape, .. } = self.head()?;
        let count = shape.iter().copied().fold(1, usize::saturating_mul);
        Ok(match class {
            _ if is_complex => Node::COMPLEX,
            1 => Node::Cells(
                shape,
                (0..count).map(|_| self.next()?.1.matrix(depth + 1, budget)).try_collect()?,
            ),
            2 => self.structs(&shape, count, depth, budget)?,
            4 => Node::characters(shape[0], &self.numbers(budget)?),
            5 => self.sparse(shape[0], is_logical, budget)?,
            OPAQUE => self.object(depth, budget)?,
            UINT64_CLASS if self.is_of_objects => match self.words(budget)? {
                words if words.len() == count => Node::Words(shape, words),
                _ => Node::OBJECT,
            },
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
