//! A fitted decoder's file.

use std::path::Path;

use super::FittedDecoder;
use super::fitted::Answer;
use crate::save::{ModelFile, ModelKind, Tensor};
use crate::{Error, Result};

const KIND: ModelKind = ModelKind { key: "decoder", name: "decoder file", newest_format: 1 };

#[derive(serde::Serialize, serde::Deserialize)]
struct Description {
    label: String,
    answer: Answer,
    units: Vec<String>,
    duration: Option<f64>,
}

impl FittedDecoder {
    /// Saves a safetensors file with the tensors `centre`, `scale`, `weights`, `intercepts` and `patterns`. It appears
    /// whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.to_file()?.save(path.as_ref(), KIND)
    }

    /// Opens a saved decoder.
    ///
    /// # Errors
    /// If the file is unreadable, damaged, no decoder, or of a newer format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        ModelFile::load(path.as_ref(), KIND, Self::of_file)
    }

    /// The bytes that [`save`](Self::save) writes.
    ///
    /// # Errors
    /// None that a fitted decoder can cause.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.to_file()?.to_bytes(KIND)
    }

    /// Opens the bytes of a saved decoder.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::of_file(ModelFile::from_bytes(bytes, KIND)?)
    }

    fn to_file(&self) -> Result<ModelFile> {
        let Self { label, answer, units, duration, .. } = self.clone();
        let description = serde_json::to_string(&Description { label, answer, units, duration })
            .map_err(damaged)?;
        let tensors = [
            ("centre", Tensor::from(&self.centre[..])),
            ("scale", Tensor::from(&self.scale[..])),
            ("weights", Tensor::from(&self.weights)),
            ("intercepts", Tensor::from(&self.intercepts[..])),
            ("patterns", Tensor::from(&self.patterns)),
        ];
        Ok(ModelFile {
            format: KIND.newest_format,
            description,
            tensors: tensors.map(|(name, own)| (name.into(), own)).into(),
        })
    }

    fn of_file(file: ModelFile) -> Result<Self> {
        let Description { label, answer, units, duration } =
            serde_json::from_str(&file.description).map_err(damaged)?;
        let scores = answer.score_count();
        let decoder = Self {
            centre: file.values("centre", None)?,
            scale: file.values("scale", None)?,
            weights: file.matrix("weights", scores, units.len())?,
            intercepts: file.values("intercepts", None)?,
            patterns: file.matrix("patterns", scores, units.len())?,
            notes: Vec::new(),
            label,
            answer,
            units,
            duration,
        };
        if decoder.is_whole() { Ok(decoder) } else { Err(damaged("its parts differ in size")) }
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::InvalidData(format!("the decoder file is damaged: {cause}"))
}
