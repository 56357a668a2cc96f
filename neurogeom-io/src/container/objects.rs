//! MATLAB's `table`, `categorical`, `string` and `duration` objects.
//!
//! In a variable, an object is only a reference: the numbers `MARK`, the count of axes, their lengths, an
//! id for each element, and the class. Its properties are in one list of cells that the file keeps apart,
//! the first of which is a directory of 32-bit words:
//!
//! | Words | Hold |
//! | --- | --- |
//! | 0, 1 | the version, and the number of names |
//! | 2 to 9 | the byte at which each of these regions starts; the names, each ended by 0, come before them |
//! | region 0 | 4 words per class: its package's name, and its own |
//! | regions 1 and 3 | lists of (name, kind, cell), for objects saved by a method of theirs, and for others |
//! | region 2 | 6 words per object: its class, and at 3 or 4 its list in region 1 or 3 |
//!
//! Names, classes, objects and lists count from 1. MathWorks does not document this; the layout is the one
//! that the Python package mat-io describes.

use super::column::MOST_SPLIT_COLUMNS;
use super::node::Node;
use crate::array::Array;
use crate::limits::Budget;

const MARK: f64 = 0xdd00_0000_u32 as f64;
/// The kind of a property whose value is in a cell.
const IN_CELL: usize = 1;
/// The cells before the first property's.
const LEADING_CELLS: usize = 2;
/// The length that marks a missing string.
const MISSING: u64 = u64::MAX;

/// Replaces the references in `variables` by their objects. `load` gives the file's list of cells, and is
/// called only if there are any.
pub(super) fn resolve_all(
    variables: &mut [(String, Node)],
    budget: &mut Budget,
    load: impl FnOnce(&mut Budget) -> Result<Option<Vec<Node>>, String>,
) -> Result<(), String> {
    if !variables.iter().any(|(_, node)| has_reference(node)) {
        return Ok(());
    }
    let mut objects = load(budget)?.and_then(Objects::new).unwrap_or_default();
    variables.iter_mut().try_for_each(|(_, node)| objects.resolve(node, 0, budget))
}

fn reference(node: &Node) -> Option<&[f64]> {
    node.vector().filter(|words| words.len() >= 5 && words[0] == MARK)
}

fn has_reference(node: &Node) -> bool {
    match node {
        Node::Cells(_, cells) => cells.iter().any(has_reference),
        Node::Struct(fields) => fields.iter().any(|(_, field)| has_reference(field)),
        _ => reference(node).is_some(),
    }
}

/// A property's name, and its cell.
type Property = (usize, usize);

#[derive(Default)]
struct Objects {
    names: Vec<String>,
    classes: Vec<usize>,
    objects: Vec<usize>,
    /// The lists of regions 1 and 3.
    lists: [Vec<Vec<Property>>; 2],
    /// Each is taken out when it is used, so that a loop cannot be followed.
    cells: Vec<Option<Node>>,
}

impl Objects {
    fn new(cells: Vec<Node>) -> Option<Self> {
        let bytes: Vec<u8> = cells.first()?.vector()?.iter().map(|&byte| byte as u8).collect();
        let words: Vec<usize> =
            bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word) as usize).collect();
        let starts = words.get(2..7)?;
        let region = |index: usize| words.get(starts[index] / 4..starts[index + 1] / 4);
        let names =
            bytes.get(40..starts[0])?.split(|&byte| byte == 0).filter(|name| !name.is_empty());
        Some(Self {
            names: names.map(|name| String::from_utf8_lossy(name).into()).collect(),
            classes: region(0)?.to_vec(),
            objects: region(2)?.to_vec(),
            lists: [property_lists(region(1)?)?, property_lists(region(3)?)?],
            cells: cells.into_iter().skip(LEADING_CELLS).map(Some).collect(),
        })
    }

    fn name(&self, number: usize) -> Option<&str> {
        Some(self.names.get(number.checked_sub(1)?)?)
    }

    /// The class of the single object that `reference` names, and its properties.
    fn describe(&self, reference: &[f64]) -> Option<(String, Vec<Property>)> {
        let &[_, 2.0, 1.0, 1.0, id, _] = reference else { return None };
        let &[class, _, _, own_list, list, _] = self.objects.chunks(6).nth(id as usize)? else {
            return None;
        };
        let &[0, name, ..] = self.classes.chunks(4).nth(class)? else { return None };
        let properties =
            if own_list > 0 { self.lists[0].get(own_list) } else { self.lists[1].get(list) };
        Some((self.name(name)?.into(), properties?.iter().take(32).copied().collect()))
    }

    fn take(&mut self, properties: &[Property], wanted: &str) -> Option<Node> {
        let &(_, cell) = properties.iter().find(|(name, _)| self.name(*name) == Some(wanted))?;
        self.cells.get_mut(cell)?.take()
    }

    fn resolve(
        &mut self,
        node: &mut Node,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<(), String> {
        budget.enter(depth)?;
        match node {
            Node::Cells(_, cells) => {
                cells.iter_mut().try_for_each(|cell| self.resolve(cell, depth + 1, budget))
            }
            Node::Struct(fields) => {
                fields.iter_mut().try_for_each(|(_, field)| self.resolve(field, depth + 1, budget))
            }
            Node::Words(shape, words) => {
                *node = Node::numbers(shape, words.iter().map(|&word| word as f64).collect());
                Ok(())
            }
            _ => {
                if let Some(words) = reference(node) {
                    let described = self.describe(words);
                    *node = Node::OBJECT;
                    if let Some((class, properties)) = described {
                        *node = self
                            .object(&class, &properties, depth, budget)?
                            .unwrap_or(Node::OBJECT);
                    }
                }
                Ok(())
            }
        }
    }

    fn object(
        &mut self,
        class: &str,
        properties: &[Property],
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Option<Node>, String> {
        if class == "string" {
            let Some(Node::Words(_, words)) = self.take(properties, "any") else { return Ok(None) };
            budget.spend(words.len() as u64, 2 * size_of::<Node>() as u64)?;
            return Ok(strings(&words));
        }
        let mut property = |name: &str, budget: &mut Budget| -> Result<Node, String> {
            let mut node = self.take(properties, name).unwrap_or_else(Node::empty);
            self.resolve(&mut node, depth + 1, budget)?;
            Ok(node)
        };
        match class {
            "categorical" => {
                categories(&property("categoryNames", budget)?, property("codes", budget)?, budget)
            }
            "table" => Ok(table(
                &property("varnames", budget)?,
                property("data", budget)?,
                property("rownames", budget)?,
            )),
            "duration" => {
                let Node::Numbers(mut times) = property("millis", budget)? else { return Ok(None) };
                for time in &mut times.values {
                    *time /= 1000.0;
                }
                Ok(Some(Node::Numbers(times)))
            }
            _ => Ok(None),
        }
    }
}

/// Each list is a count and that many triples, padded to an even number of words.
fn property_lists(mut words: &[usize]) -> Option<Vec<Vec<Property>>> {
    let mut lists = Vec::new();
    while let Some(&count) = words.split_off_first() {
        let triples = words.split_off(..count.checked_mul(3)?)?;
        let in_cells = triples.chunks(3).filter(|triple| triple[1] == IN_CELL);
        lists.push(in_cells.map(|triple| (triple[0], triple[2])).collect());
        if count % 2 == 0 {
            words.split_off_first();
        }
    }
    Some(lists)
}

/// The words are a version, the count of axes, their lengths, each string's length, and then UTF-16.
fn strings(mut words: &[u64]) -> Option<Node> {
    let &[1, axes] = words.split_off(..2)? else { return None };
    let shape: Vec<usize> = words
        .split_off(..usize::try_from(axes).ok()?)?
        .iter()
        .map(|&length| length as usize)
        .collect();
    let lengths = words.split_off(..shape.iter().copied().fold(1, usize::saturating_mul))?;
    let codes: Vec<u16> =
        words.iter().flat_map(|word| [0, 16, 32, 48].map(|shift| (word >> shift) as u16)).collect();
    let mut rest = &codes[..];
    let mut cells = Vec::new();
    for &length in lengths {
        let length = if length == MISSING { 0 } else { usize::try_from(length).ok()? };
        cells.push(Node::Text(vec![String::from_utf16_lossy(rest.split_off(..length)?)]));
    }
    Some(Node::Cells(shape, cells))
}

/// Code k is the kth name, and 0 is missing.
fn categories(names: &Node, codes: Node, budget: &mut Budget) -> Result<Option<Node>, String> {
    let (Some(names), Node::Numbers(codes)) = (names.texts(), codes) else { return Ok(None) };
    let longest = names.iter().map(String::len).max().unwrap_or(0);
    budget.spend(codes.values.len() as u64, (2 * size_of::<Node>() + longest) as u64)?;
    let shape = codes.shape.clone();
    let reversed: Vec<usize> = (0..shape.len()).rev().collect();
    let mut cells = Vec::new();
    for code in codes.permuted(&reversed).values {
        let name = (code as usize).checked_sub(1).and_then(|index| names.get(index));
        cells.push(Node::Text(vec![name.cloned().unwrap_or_default()]));
    }
    Ok(Some(Node::Cells(shape, cells)))
}

/// A struct with a field per variable. One with a few columns also gives `name_1`, `name_2` and so on.
fn table(names: &Node, data: Node, row_names: Node) -> Option<Node> {
    let (names, Node::Cells(_, columns)) = (names.texts()?, data) else { return None };
    if names.len() != columns.len() {
        return None;
    }
    let mut fields = Vec::new();
    if row_names.texts().is_some_and(|names| !names.is_empty()) {
        fields.push(("Row".to_owned(), row_names));
    }
    for (name, column) in names.into_iter().zip(columns) {
        if let Node::Numbers(Array { shape, values }) = &column
            && let [rows, width @ 2..=MOST_SPLIT_COLUMNS] = shape[..]
        {
            for at in 0..width {
                let part = values.iter().skip(at).step_by(width).copied().collect();
                fields.push((format!("{name}_{}", at + 1), Node::numbers(&[rows, 1], part)));
            }
        }
        fields.push((name, column));
    }
    Some(Node::Struct(fields))
}
