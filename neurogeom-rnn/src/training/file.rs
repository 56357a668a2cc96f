//! Checkpoints as safetensors files.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use neurogeom_core::save::{ModelFile, ModelKind, Tensor};
use serde::{Deserialize, Serialize};

use super::Checkpoint;
use crate::network::{Groups, Layout};
use crate::{Error, Network, Nonlinearity, Relu, Result, ShiftedTanh, Sign, Tanh, Weights};

const KIND: ModelKind = ModelKind { key: "network", name: "checkpoint", newest_format: 3 };
/// What errors call a checkpoint that has no file.
const IN_MEMORY: &str = "the network";
const SIGNS: &str = "sign";
const DAMAGED_FORMAT: &str = "the checkpoint's format number is damaged";
const GROUPS: [&str; 8] =
    ["recurrent", "m", "n", "input", "bias", "output", "output_bias", "initial_state"];
const PREFIXES: [&str; 3] = ["", "adam_mean.", "adam_square."];

#[derive(Serialize, Deserialize)]
struct Description {
    layout: Layout,
    nonlinearity: String,
    annotations: BTreeMap<String, String>,
}

type Problem = Box<dyn std::error::Error>;

impl Checkpoint {
    /// Saves a safetensors file. If saving fails or is killed, an earlier file at `path` stays whole.
    ///
    /// # Errors
    /// If the file cannot be written, or your own nonlinearity has a built-in one's name.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = self.encode().map_err(|problem| in_file(path, problem))?;
        neurogeom_core::save::write_whole(path, |file| file.write_all(&bytes))
            .map_err(|cause| in_file(path, cause.into()))
    }

    /// Opens a saved checkpoint.
    ///
    /// # Errors
    /// If the file is unreadable, damaged, from another program or of a newer format, or has a nonlinearity
    /// from outside this crate.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), built_in())
    }

    /// Opens a checkpoint that was saved with your own nonlinearity.
    ///
    /// # Errors
    /// As [`load`](Self::load), or if the saved nonlinearity has another name.
    pub fn load_with(
        path: impl AsRef<Path>,
        nonlinearity: impl Nonlinearity + 'static,
    ) -> Result<Self> {
        Self::read(path.as_ref(), vec![Arc::new(nonlinearity)])
    }

    /// The bytes that [`save`](Self::save) writes.
    ///
    /// # Errors
    /// If your own nonlinearity has a built-in one's name.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.encode().map_err(|problem| in_file(Path::new(IN_MEMORY), problem))
    }

    /// Opens the bytes of a saved checkpoint.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::decode(bytes, built_in()).map_err(|problem| in_file(Path::new(IN_MEMORY), problem))
    }

    fn read(path: &Path, known: Vec<Arc<dyn Nonlinearity>>) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|cause| in_file(path, cause.into()))?;
        Self::decode(&bytes, known).map_err(|problem| in_file(path, problem))
    }

    fn encode(&self) -> Result<Vec<u8>, Problem> {
        let layout = &self.network.layout;
        let own = self.network.nonlinearity();
        let differs = |other: &dyn Nonlinearity| {
            (-40..=40)
                .map(|at| f64::from(at).powi(3) / 64.0)
                .any(|state| other.rate(state) != own.rate(state))
        };
        if built_in().iter().any(|other| other.name() == own.name() && differs(&**other)) {
            return Err(format!(
                "a built-in nonlinearity is named `{}`, and would be loaded in place of yours",
                own.name()
            )
            .into());
        }
        let mut tensors = BTreeMap::from([("loss".to_owned(), Tensor::from(&self.losses[..]))]);
        for (prefix, groups) in
            PREFIXES.into_iter().zip([&self.network.weights, &self.means, &self.squares])
        {
            for (name, group, values) in itertools::izip!(GROUPS, Weights::ALL, groups) {
                if !is_saved(layout, group) {
                    continue;
                }
                tensors.insert(
                    format!("{prefix}{name}"),
                    Tensor {
                        shape: <[_; 2]>::from(layout.shape(group)).to_vec(),
                        values: values.clone(),
                    },
                );
            }
        }
        for (name, group) in GROUPS.into_iter().zip(Weights::ALL) {
            if layout.constraints.masks[group as usize].is_some() {
                tensors.insert(format!("mask.{name}"), Tensor::from(&self.network.mask(group)));
            }
        }
        if let Some(signs) = self.network.signs() {
            let factors = signs.iter().map(|sign| sign.factor()).collect_vec();
            tensors.insert(SIGNS.into(), Tensor { shape: vec![signs.len(), 1], values: factors });
        }
        let description = serde_json::to_string(&Description {
            layout: layout.clone(),
            nonlinearity: self.network.nonlinearity.name().into(),
            annotations: self.annotations.clone(),
        })?;
        Ok(ModelFile { format: format_of(layout), description, tensors }.to_bytes(KIND)?)
    }

    fn decode(bytes: &[u8], known: Vec<Arc<dyn Nonlinearity>>) -> Result<Self, Problem> {
        let file = ModelFile::from_bytes(bytes, KIND)?;
        let Description { mut layout, nonlinearity, annotations } =
            serde_json::from_str(&file.description)?;
        layout.check()?;
        let nonlinearity =
            known.into_iter().find(|known| known.name() == nonlinearity).ok_or(format!(
                "the network's nonlinearity is `{nonlinearity}`; give it to Checkpoint::load_with"
            ))?;
        let read = |name: &str, shape: Option<[usize; 2]>| {
            file.values(name, shape.as_ref().map(|shape| &shape[..]))
        };
        let mut sets: [Groups; 3] = Default::default();
        for (prefix, groups) in PREFIXES.into_iter().zip(&mut sets) {
            for (name, group, values) in itertools::izip!(GROUPS, Weights::ALL, groups) {
                if is_saved(&layout, group) {
                    *values = read(&format!("{prefix}{name}"), Some(layout.shape(group).into()))?;
                }
            }
        }
        for (name, group) in GROUPS.into_iter().zip(Weights::ALL) {
            let name = format!("mask.{name}");
            if file.tensors.contains_key(&name) {
                let mask = read(&name, Some(layout.shape(group).into()))?;
                layout.constraints.masks[group as usize] =
                    Some(mask.iter().map(|&entry| entry != 0.0).collect());
            }
        }
        if file.tensors.contains_key(SIGNS) {
            let sign =
                |&factor: &f64| if factor < 0.0 { Sign::Inhibitory } else { Sign::Excitatory };
            layout.constraints.signs =
                Some(read(SIGNS, Some([layout.units(), 1]))?.iter().map(sign).collect());
        }
        if file.format != format_of(&layout) {
            return Err(DAMAGED_FORMAT.into());
        }
        let [weights, means, squares] = sets;
        Ok(Self {
            network: Network { layout, weights, nonlinearity }.checked()?,
            means,
            squares,
            losses: read("loss", None)?,
            annotations,
        })
    }
}

/// The oldest format that holds the network, so that as many releases as possible open it.
fn format_of(layout: &Layout) -> u64 {
    if layout.has_initial_state {
        3
    } else if layout.constraints.is_empty() {
        1
    } else {
        2
    }
}

fn is_saved(layout: &Layout, group: Weights) -> bool {
    group != Weights::InitialState || layout.has_initial_state
}

fn built_in() -> Vec<Arc<dyn Nonlinearity>> {
    vec![Arc::new(Relu), Arc::new(Tanh), Arc::new(ShiftedTanh)]
}

fn in_file(path: &Path, problem: Problem) -> Error {
    match problem.downcast() {
        Ok(cause) => Error::Io { path: path.into(), cause: *cause },
        Err(problem) => Error::File { path: path.into(), problem: problem.to_string() },
    }
}
