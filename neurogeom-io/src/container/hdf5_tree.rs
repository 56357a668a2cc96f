//! Any HDF5 file, as structs and arrays. Its variables are named by their paths, such as `session/counts`.

use std::collections::HashSet;
use std::path::Path;

use hdf5_reader::Dataset;
use hdf5_reader::group::Group;
use itertools::Itertools;

use super::hdf5::Hdf5;
use super::node::Node;
use crate::array::Array;
use crate::limits::Limits;
use crate::source::damaged;

/// What a group or dataset counts for against the size limit, besides its values.
const BYTES_PER_OBJECT: u64 = 64;

struct Walk {
    file: Hdf5,
    /// The groups that were entered. Links may lead back to them.
    seen: HashSet<u64>,
}

impl Walk {
    fn open(path: &Path, limits: Limits) -> Result<Self, String> {
        Ok(Self { file: Hdf5::open(path, limits)?, seen: HashSet::new() })
    }

    /// The members of a group that was not entered before.
    fn enter(&mut self, group: &Group, depth: usize) -> Result<(Vec<Group>, Vec<Dataset>), String> {
        self.file.budget.enter(depth)?;
        if !self.seen.insert(group.address()) {
            return Ok(Default::default());
        }
        let (groups, datasets) = group.members().map_err(damaged)?;
        self.file.budget.spend((groups.len() + datasets.len()) as u64, BYTES_PER_OBJECT)?;
        Ok((groups, datasets))
    }

    fn fields(&mut self, group: &Group, depth: usize) -> Result<Vec<(String, Node)>, String> {
        let (groups, datasets) = self.enter(group, depth)?;
        let mut fields = Vec::new();
        for dataset in datasets {
            fields.push((dataset.name().into(), self.values(&dataset)?));
        }
        for inner in groups {
            fields.push((inner.name().into(), Node::Struct(self.fields(&inner, depth + 1)?)));
        }
        Ok(fields)
    }

    fn values(&mut self, dataset: &Dataset) -> Result<Node, String> {
        if let Some(texts) = self.file.strings(dataset)? {
            return Ok(Node::Text(texts));
        }
        let shape = dataset.shape().iter().map(|&length| length as usize).collect_vec();
        let array = self.file.numbers(dataset)?.and_then(|values| Array::new(shape, values));
        Ok(array.map_or(
            Node::Unsupported("neither real numbers nor text; save it as one of them"),
            Node::Numbers,
        ))
    }

    /// What is at `path`, if anything is.
    fn at(&mut self, path: &str) -> Result<Option<Node>, String> {
        let mut group = self.file.root.clone();
        let mut steps = path.split('/').peekable();
        while let Some(step) = steps.next() {
            let (groups, datasets) = group.member_names().map_err(damaged)?;
            if steps.peek().is_none() && datasets.iter().any(|name| name == step) {
                return self.values(&group.dataset(step).map_err(damaged)?).map(Some);
            }
            if !groups.iter().any(|name| name == step) {
                return Ok(None);
            }
            group = group.group(step).map_err(damaged)?;
        }
        Ok(Some(Node::Struct(self.fields(&group, 0)?)))
    }

    fn list(
        &mut self,
        group: &Group,
        prefix: &str,
        depth: usize,
    ) -> Result<Vec<(String, String)>, String> {
        let (groups, datasets) = self.enter(group, depth)?;
        let mut found = Vec::new();
        for dataset in datasets {
            self.file.budget.spend(prefix.len() as u64, 1)?;
            let holds = format!("values of shape ({})", dataset.shape().iter().join(", "));
            found.push((format!("{prefix}{}", dataset.name()), holds));
        }
        for inner in groups {
            found.extend(self.list(&inner, &format!("{prefix}{}/", inner.name()), depth + 1)?);
        }
        Ok(found)
    }
}

/// The members of the root, or else only what is at the `wanted` paths.
pub(super) fn variables(
    path: &Path,
    wanted: Option<&[&str]>,
    limits: Limits,
) -> Result<Vec<(String, Node)>, String> {
    let mut walk = Walk::open(path, limits)?;
    let Some(wanted) = wanted else { return walk.fields(&walk.file.root.clone(), 0) };
    let mut found = Vec::new();
    for &name in wanted.iter().unique() {
        found.extend(walk.at(name)?.map(|node| (name.to_owned(), node)));
    }
    Ok(found)
}

/// Every dataset's path and shape. No values are read.
pub(super) fn contents(path: &Path, limits: Limits) -> Result<Vec<(String, String)>, String> {
    let mut walk = Walk::open(path, limits)?;
    walk.list(&walk.file.root.clone(), "", 0)
}
