//! MAT-files of version 7.3: HDF5 with reversed axes, and cells as references into `#refs#`.

use std::collections::HashMap;
use std::path::Path;

use hdf5_reader::Dataset;
use hdf5_reader::group::Group;
use itertools::Itertools;

use super::hdf5::{Hdf5, child, text};
use super::node::Node;
use super::objects;
use crate::limits::Limits;
use crate::source::damaged;

enum Object {
    Group(Group),
    Dataset(Box<Dataset>),
}

struct Walk {
    file: Hdf5,
    /// What references may point to. Each is taken out when it is read, so a loop cannot be followed.
    targets: HashMap<u64, Object>,
    /// MATLAB points all empty cells at one object.
    empty: Vec<u64>,
    seen: std::collections::HashSet<u64>,
    /// Whether the properties of objects are being read, whose 64-bit integers must stay exact.
    is_in_objects: bool,
}

pub(super) fn variables(
    path: &Path,
    wanted: Option<&[&str]>,
    limits: Limits,
) -> Result<Vec<(String, Node)>, String> {
    let file = Hdf5::open(path, limits)?;
    let targets =
        child(&file.root, "#refs#")?.map_or(Ok(Vec::new()), |references| members(&references))?;
    let is_wanted =
        |name: &str| !name.starts_with('#') && wanted.is_none_or(|wanted| wanted.contains(&name));
    let variables =
        members(&file.root)?.into_iter().filter(|(name, _)| is_wanted(name)).collect_vec();
    let address = |object: &Object| match object {
        Object::Group(group) => group.address(),
        Object::Dataset(dataset) => dataset.address(),
    };
    let is_empty = |object: &&Object| match object {
        Object::Dataset(dataset) => dataset.attribute("MATLAB_empty").is_ok(),
        _ => false,
    };
    let empty =
        targets.iter().map(|target| &target.1).filter(is_empty).map(address).sorted().collect();
    let mut walk = Walk {
        file,
        empty,
        seen: Default::default(),
        is_in_objects: false,
        targets: targets.into_iter().map(|(_, object)| (address(&object), object)).collect(),
    };
    let mut nodes = Vec::new();
    for (name, object) in variables {
        nodes.push((name, walk.node(&object, 0)?));
    }
    let mut budget = walk.file.budget.clone();
    objects::resolve_all(&mut nodes, &mut budget, |budget| {
        let cells = walk.object_cells();
        *budget = walk.file.budget.clone();
        cells
    })?;
    Ok(nodes)
}

fn members(group: &Group) -> Result<Vec<(String, Object)>, String> {
    let (groups, datasets) = group.members().map_err(damaged)?;
    let groups = groups.into_iter().map(|group| (group.name().to_owned(), Object::Group(group)));
    Ok(groups
        .chain(
            datasets
                .into_iter()
                .map(|dataset| (dataset.name().to_owned(), Object::Dataset(Box::new(dataset)))),
        )
        .collect())
}

impl Walk {
    fn object_cells(&mut self) -> Result<Option<Vec<Node>>, String> {
        let subsystem = child(&self.file.root, "#subsystem#")?;
        let Some(list) = subsystem.and_then(|group| group.dataset("MCOS").ok()) else {
            return Ok(None);
        };
        self.is_in_objects = true;
        match self.dataset(&list, 0)? {
            Node::Cells(_, cells) => Ok(Some(cells)),
            _ => Ok(None),
        }
    }

    fn node(&mut self, object: &Object, depth: usize) -> Result<Node, String> {
        self.file.budget.enter(depth)?;
        match object {
            Object::Group(group) if !self.seen.insert(group.address()) => {
                Err(damaged("a struct holds itself"))
            }
            Object::Group(group) => self.group(group, depth),
            Object::Dataset(dataset) => self.dataset(dataset, depth),
        }
    }

    fn group(&mut self, group: &Group, depth: usize) -> Result<Node, String> {
        let fields: Vec<_> = members(group)?
            .into_iter()
            .map(|(name, object)| self.node(&object, depth + 1).map(|node| (name, node)))
            .try_collect()?;
        if let Ok(rows) = group.attribute("MATLAB_sparse") {
            // A matrix of zeros has only its column starts.
            let part = |name: &str| {
                fields
                    .iter()
                    .find(|field| field.0 == name)
                    .map_or(Some(&[][..]), |field| field.1.vector())
            };
            let (Some(starts), Some(in_row), Some(entries)) =
                (part("jc"), part("ir"), part("data"))
            else {
                return Ok(Node::COMPLEX);
            };
            return Node::sparse(
                rows.read_as_f64().map_err(damaged)? as usize,
                starts,
                in_row,
                entries,
                &mut self.file.budget,
            );
        }
        Ok(if text(group.attribute("MATLAB_class")).is_none_or(|class| class == "struct") {
            Node::Struct(fields)
        } else {
            Node::OBJECT
        })
    }

    fn dataset(&mut self, dataset: &Dataset, depth: usize) -> Result<Node, String> {
        let shape = dataset.shape().iter().rev().map(|&length| length as usize).collect_vec();
        if dataset.attribute("MATLAB_empty").is_ok() {
            return Ok(Node::empty());
        }
        if self.is_in_objects
            && let Some(words) = self.file.words(dataset)?
        {
            return Ok(Node::Words(shape, words));
        }
        if let Some(addresses) = self.file.references(dataset)? {
            let cell = |address| match self.targets.remove(&address) {
                Some(object) => self.node(&object, depth + 1),
                None if self.empty.binary_search(&address).is_ok() => Ok(Node::empty()),
                None => Err(damaged("a cell points to nothing")),
            };
            return Ok(Node::Cells(shape, addresses.into_iter().map(cell).try_collect()?));
        }
        Ok(match self.file.numbers(dataset)? {
            None => Node::COMPLEX,
            Some(codes)
                if text(dataset.attribute("MATLAB_class")).is_some_and(|class| class == "char") =>
            {
                Node::characters(shape.first().copied().unwrap_or(1), &codes)
            }
            Some(values) => Node::numbers(&shape, values),
        })
    }
}
