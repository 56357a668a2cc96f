//! Which parts of a file of several are probably the recording.

use std::path::PathBuf;

use super::layouts::structs::{layout_of, matrices};
use super::{Axis, Reader};
use crate::container::{self, Node};
use crate::error::Result;
use crate::source::{Format, Source};

/// A way to read a file of several parts; see [`Reader::guess`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Guess {
    /// The activity, as `FILE:PART`.
    pub input: PathBuf,
    /// The trial table, if the file seems to hold one that is not read by itself.
    pub trials: Option<PathBuf>,
    /// The axes, if they must be named.
    pub axes: Vec<Axis>,
}

/// The part with the most numbers so far.
#[derive(Default)]
struct Largest {
    path: String,
    size: usize,
    /// For cells in cells: whether there are more of the outer.
    has_more_outside: Option<bool>,
}

impl Largest {
    fn consider(&mut self, path: String, size: usize, has_more_outside: Option<bool>) {
        if size > self.size {
            *self = Self { path, size, has_more_outside };
        }
    }

    /// `copies` is how many structs like this one there are, in the cells around it.
    fn search(&mut self, node: &Node, path: &str, copies: usize) {
        match node {
            _ if layout_of(node).is_some() => self.consider(path.into(), usize::MAX, None),
            Node::Struct(fields) => {
                for (name, array) in matrices(fields) {
                    self.consider(
                        join(path, name),
                        copies.saturating_mul(array.values.len()),
                        None,
                    );
                }
                for (name, field) in fields {
                    self.search(field, &join(path, name), copies);
                }
            }
            Node::Cells(_, cells) => match cells.first() {
                Some(first @ Node::Struct(_)) => {
                    self.search(first, path, copies.saturating_mul(cells.len()))
                }
                first => {
                    let inner = if let Some(Node::Cells(_, inner)) = first {
                        Some(inner.len())
                    } else {
                        None
                    };
                    // Cells of single numbers are a variable.
                    let size = copies.saturating_mul(numbers_in(node).saturating_sub(cells.len()));
                    self.consider(path.into(), size, inner.map(|inner| cells.len() > inner));
                }
            },
            _ => {}
        }
    }
}

fn join(path: &str, name: &str) -> String {
    if path.is_empty() { name.into() } else { format!("{path}.{name}") }
}

fn numbers_in(node: &Node) -> usize {
    match node {
        Node::Numbers(array) => array.values.len(),
        Node::Cells(_, cells) => cells.iter().map(numbers_in).sum(),
        _ => 0,
    }
}

impl Reader {
    /// Guesses which parts of an NWB, MATLAB or `.npz` file are the activity and the trials: the part with the
    /// most numbers, and the table that goes with it. It is advice to show to a user; [`read`](Self::read)
    /// never acts on it.
    ///
    /// # Errors
    /// As [`contents`](Self::contents).
    pub fn guess(&self) -> Result<Option<Guess>> {
        let source = Source::new(&self.path);
        if source.part.is_some() || !self.more.is_empty() {
            return Ok(None);
        }
        let spelt = |part: &str| match part {
            "" => self.path.clone(),
            _ => format!("{}:{part}", self.path.display()).into(),
        };
        match source.format {
            Format::Nwb => {
                let parts = self.contents()?;
                let is_events = |(name, holds): &&(String, String)| {
                    holds.contains("interval") && name != "invalid_times"
                };
                let events = parts
                    .iter()
                    .filter(is_events)
                    .min_by_key(|(name, _)| name != "trials")
                    .map(|(name, _)| spelt(name));
                let activity = parts
                    .iter()
                    .find(|(_, holds)| !holds.contains("interval"))
                    .map(|(name, _)| spelt(name));
                Ok(match (activity, events) {
                    (Some(input), trials) => Some(Guess { input, trials, axes: Vec::new() }),
                    (None, events) => {
                        events.map(|input| Guess { input, trials: None, axes: Vec::new() })
                    }
                })
            }
            Format::Mat | Format::Npz | Format::Hdf5 => {
                let all = Node::Struct(
                    source.parse(|| container::variables(&source, None, self.limits))?,
                );
                let mut largest = Largest::default();
                largest.search(&all, "", 1);
                if largest.size == 0 {
                    return Ok(None);
                }
                let trials =
                    if largest.path.is_empty() { None } else { trial_table(&all, &largest.path) };
                let axes = match (largest.has_more_outside, &trials) {
                    (Some(true), None) => vec![Axis::Trials, Axis::Units],
                    (Some(false), None) => vec![Axis::Units, Axis::Trials],
                    _ => Vec::new(),
                };
                // A known layout brings its own trials.
                let trials = trials.filter(|_| largest.size < usize::MAX);
                if source.format == Format::Hdf5 {
                    largest.path = largest.path.replace('.', "/");
                }
                Ok(Some(Guess {
                    input: spelt(&largest.path),
                    trials: trials.map(|part| spelt(&part)),
                    axes,
                }))
            }
            _ => Ok(None),
        }
    }
}

/// The variable that makes the longest table, or the file's loose vectors if they make a longer one.
fn trial_table(all: &Node, activity: &str) -> Option<String> {
    let Node::Struct(variables) = all else { return None };
    let structs =
        variables.iter().filter(|(name, node)| matches!(node, Node::Struct(_)) && name != activity);
    let candidates = structs.map(|(name, node)| (name.as_str(), node)).chain([("", all)]);
    let tables = candidates
        .filter_map(|(name, node)| Some((node.to_table(name, None).ok()?.0.nrows(), name)));
    tables.max().map(|(_, name)| name.into())
}
