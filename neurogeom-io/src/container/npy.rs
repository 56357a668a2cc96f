//! Reads NumPy's `.npy` format. npyz parses the header; the values are converted here, in bulk.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};

use super::node::Node;
use super::records::Records;
use crate::array::Array;
use crate::error::{Error, InFile, Result};
use crate::limits::{Budget, Limits};
use crate::source::damaged;

/// NumPy itself refuses headers above 10,000 bytes.
const LONGEST_HEADER: usize = 10_000;
const BLOCK: usize = 1 << 16;

const PICKLE: Node = Node::Unsupported(
    "pickled Python objects, which are unsafe to load; save a numeric array, such as numpy.stack(rows).astype(float), \
     or labels with .astype(str)",
);
const NAMED_FIELDS: Node = Node::Unsupported(
    "an array with named fields, or a damaged header; save a plain numeric array",
);
const OTHER_TYPE: Node = Node::Unsupported(
    "of a type that is not a real number of up to 64 bits; save with .astype(float)",
);

pub(crate) fn read(path: &Path, limits: Limits) -> Result<Array> {
    let node = match read_node(path, limits)? {
        Node::Struct(_) => NAMED_FIELDS,
        other => other,
    };
    node.into_array().map_err(|problem| Error::format(path, problem))
}

/// The file's numbers, texts or records.
pub(crate) fn read_node(path: &Path, limits: Limits) -> Result<Node> {
    let file = File::open(path).in_file(path)?;
    let size = file.metadata().in_file(path)?.len();
    parse(file, size, &mut limits.budget()).map_err(|problem| Error::format(path, problem))
}

/// Reads an array from the `size` bytes of `source`.
pub(super) fn parse(mut source: impl Read, size: u64, budget: &mut Budget) -> Result<Node, String> {
    let (header, header_size) = header(&mut source)?;
    let held = size.saturating_sub(header_size);
    let header = match header {
        Header::Plain(header) => header,
        Header::Records(records) => return records.read(source, held, budget),
        Header::Nested => return Ok(NAMED_FIELDS),
    };
    let DType::Plain(plain) = header.dtype() else { return Ok(NAMED_FIELDS) };
    let text_size = header.len().saturating_mul(plain.size_field());
    let is_list = header.shape().iter().filter(|&&length| length != 1).count() <= 1;
    match plain.type_char() {
        TypeChar::Object => return Ok(PICKLE),
        TypeChar::UnicodeStr if is_list && text_size.saturating_mul(4) == held => {
            return labels(source, header, size, budget);
        }
        TypeChar::ByteStr if is_list && text_size == held => {
            return labels(source, header, size, budget);
        }
        _ => {}
    }
    let Some((convert, width)) = converter(&plain) else { return Ok(OTHER_TYPE) };
    let mut shape: Vec<usize> = header.shape().iter().map(|&length| length as usize).collect();
    let needed = header.len().saturating_mul(width as u64);
    if needed != held {
        let cause = if needed > held { "cut off" } else { "several arrays in one, or damaged" };
        return Err(format!(
            "the file is {cause}: an array of shape {shape:?} takes {needed} bytes, but it holds {held}"
        ));
    }
    budget.spend(header.len(), 8)?;
    let mut values = Vec::with_capacity(header.len() as usize);
    let mut block = vec![0; BLOCK];
    while values.len() < header.len() as usize {
        let bytes = &mut block[..BLOCK.min((header.len() as usize - values.len()) * width)];
        source
            .read_exact(bytes)
            .map_err(|cause| format!("the file is cut off or damaged: {cause}"))?;
        convert(bytes, &mut values);
    }
    if header.order() == Order::C {
        return Ok(Node::Numbers(Array { shape, values }));
    }
    shape.reverse();
    let order: Vec<usize> = (0..shape.len()).rev().collect();
    Ok(Node::Numbers(Array { shape, values }.permuted(&order)))
}

fn labels(
    source: impl Read,
    header: NpyHeader,
    size: u64,
    budget: &mut Budget,
) -> Result<Node, String> {
    budget.spend(size, 1)?;
    budget.spend(header.len(), 64)?;
    let are_bytes =
        matches!(header.dtype(), DType::Plain(plain) if plain.type_char() == TypeChar::ByteStr);
    let file = npyz::NpyFile::with_header(header, source);
    if are_bytes {
        let texts: Vec<Vec<u8>> = file.into_vec().map_err(damaged)?;
        return Ok(Node::Text(
            texts.iter().map(|bytes| String::from_utf8_lossy(bytes).into()).collect(),
        ));
    }
    file.into_vec().map(Node::Text).map_err(damaged)
}

enum Header {
    Plain(NpyHeader),
    Records(Records),
    /// Of records whose fields are arrays or records.
    Nested,
}

/// The header and its size.
fn header(source: &mut impl Read) -> Result<(Header, u64), String> {
    let mut bytes = Vec::new();
    let mut extend = |bytes: &mut Vec<u8>, to: usize| {
        let from = bytes.len();
        bytes.resize(to, 0);
        source
            .read_exact(&mut bytes[from..])
            .map_err(|_: io::Error| "the file is empty or cut off in its header")
    };
    extend(&mut bytes, 8)?;
    if !bytes.starts_with(b"\x93NUMPY") {
        return Err("this is not a .npy file; write it with numpy.save".into());
    }
    let start = if bytes[6] == 1 { 10 } else { 12 };
    extend(&mut bytes, start)?;
    let length = bytes[8..].iter().rev().fold(0, |length, &byte| length << 8 | usize::from(byte));
    if length > LONGEST_HEADER {
        return Err(format!("the header claims {length} bytes, so the file is damaged"));
    }
    extend(&mut bytes, start + length)?;
    let size = bytes.len() as u64;
    if let Some(records) = Records::described_by(&String::from_utf8_lossy(&bytes[start..])) {
        return Ok((Header::Records(records), size));
    }
    // Python 2 wrote long integers as `8L`.
    for place in start + 1..bytes.len() {
        if bytes[place] == b'L' && bytes[place - 1].is_ascii_digit() {
            bytes[place] = b' ';
        }
    }
    let text = String::from_utf8_lossy(&bytes[start..]);
    // npyz would take too long over nested brackets.
    if text.matches(['(', '[', '{']).count() > 2 + text.matches("8[").count().min(1) {
        return Ok((Header::Nested, size));
    }
    check_shape(&text)?;
    let header = NpyHeader::from_reader(&bytes[..])
        .map_err(|cause| format!("the header is damaged: {cause}"))?;
    Ok((Header::Plain(header), size))
}

/// Refuses a shape that npyz would overflow on.
fn check_shape(text: &str) -> Result<(), String> {
    let numbers =
        text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse::<f64>().ok());
    if numbers.map(|number| number.max(1.0)).product::<f64>() > 1e18 {
        return Err("the header claims an impossibly large array, so the file is damaged".into());
    }
    Ok(())
}

type Convert = fn(&[u8], &mut Vec<f64>);

/// How to append bytes of this type as numbers, and the bytes per value.
fn converter(plain: &TypeStr) -> Option<(Convert, usize)> {
    macro_rules! each {
        ($type:ty, $to_f64:expr) => {{
            const WIDTH: usize = size_of::<$type>();
            let big: Convert = |bytes, values| {
                values.extend(
                    bytes
                        .as_chunks::<WIDTH>()
                        .0
                        .iter()
                        .map(|&b| $to_f64(<$type>::from_be_bytes(b))),
                );
            };
            let little: Convert = |bytes, values| {
                values.extend(
                    bytes
                        .as_chunks::<WIDTH>()
                        .0
                        .iter()
                        .map(|&b| $to_f64(<$type>::from_le_bytes(b))),
                );
            };
            (if plain.endianness() == Endianness::Big { big } else { little }, WIDTH)
        }};
    }
    Some(match (plain.type_char(), plain.size_field()) {
        (TypeChar::Bool, 1) => each!(u8, |byte| f64::from(byte != 0)),
        (TypeChar::Uint, 1) => each!(u8, f64::from),
        (TypeChar::Uint, 2) => each!(u16, f64::from),
        (TypeChar::Uint, 4) => each!(u32, f64::from),
        (TypeChar::Uint, 8) => each!(u64, |value| value as f64),
        (TypeChar::Int, 1) => each!(i8, f64::from),
        (TypeChar::Int, 2) => each!(i16, f64::from),
        (TypeChar::Int, 4) => each!(i32, f64::from),
        (TypeChar::Int, 8) => each!(i64, |value| value as f64),
        (TypeChar::Float, 2) => each!(half::f16, f64::from),
        (TypeChar::Float, 4) => each!(f32, f64::from),
        (TypeChar::Float, 8) => each!(f64, f64::from),
        _ => return None,
    })
}
