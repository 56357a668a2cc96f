//! What the networks that were trained on ImageNet share.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use candle_core::{DType, Device, Tensor};

use crate::Result;

/// The tensors of a safetensors file.
pub(super) struct Saved {
    tensors: HashMap<String, Tensor>,
    path: PathBuf,
    expected: &'static str,
}

impl Saved {
    /// `expected` names the network, for errors.
    pub(super) fn open(path: &Path, expected: &'static str) -> Result<Self> {
        let tensors = candle_core::safetensors::load(path, &Device::Cpu)
            .map_err(|error| format!("{}: {error}", path.display()))?;
        Ok(Self { tensors, path: path.to_owned(), expected })
    }

    pub(super) fn get(&self, name: &str) -> Result<Tensor> {
        let Some(tensor) = self.tensors.get(name) else {
            let path = self.path.display();
            let expected = self.expected;
            return Err(format!("{path} has no `{name}`; it must hold {expected}").into());
        };
        Ok(tensor.to_dtype(DType::F32)?)
    }
}

/// Images with values from 0 to 1, scaled as ImageNet's were in training.
pub(super) fn as_in_imagenet(images: &Tensor) -> Result<Tensor> {
    let by_channel = |values: [f32; 3]| Tensor::new(&values, &Device::Cpu)?.reshape((3, 1, 1));
    let centred = images.broadcast_sub(&by_channel([0.485, 0.456, 0.406])?)?;
    Ok(centred.broadcast_div(&by_channel([0.229, 0.224, 0.225])?)?)
}
