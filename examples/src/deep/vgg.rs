//! VGG-16 (Simonyan and Zisserman, 2015) from saved weights.

use std::path::Path;

use candle_core::{DType, Device, Module, Tensor};
use candle_nn::{Conv2d, Conv2dConfig, Linear};

use crate::Result;

/// The places of the convolutions in torchvision's `features`. Pooling follows each block.
const BLOCKS: [&[usize]; 5] = [&[0, 2], &[5, 7], &[10, 12, 14], &[17, 19, 21], &[24, 26, 28]];

/// VGG-16 up to the layer before the softmax.
#[derive(Debug)]
pub struct Vgg16 {
    blocks: Vec<Vec<Conv2d>>,
    classifier: [Linear; 3],
}

impl Vgg16 {
    /// The side of the images it takes, in pixels.
    pub const SIDE: usize = 224;

    /// Reads torchvision's `vgg16().state_dict()` saved as safetensors. The layers may have any widths.
    ///
    /// # Errors
    /// If the file cannot be read or lacks a layer.
    pub fn load(path: &Path) -> Result<Self> {
        let saved = candle_core::safetensors::load(path, &Device::Cpu)
            .map_err(|error| format!("{}: {error}", path.display()))?;
        let tensor = |name: String| -> Result<Tensor> {
            let missing =
                || format!("{} has no `{name}`; it must hold torchvision's vgg16", path.display());
            Ok(saved.get(&name).ok_or_else(missing)?.to_dtype(DType::F32)?)
        };
        let convolution = |at: &usize| -> Result<Conv2d> {
            let [weight, bias] =
                ["weight", "bias"].map(|part| tensor(format!("features.{at}.{part}")));
            Ok(Conv2d::new(weight?, Some(bias?), Conv2dConfig { padding: 1, ..Default::default() }))
        };
        let dense = |at: usize| -> Result<Linear> {
            let [weight, bias] =
                ["weight", "bias"].map(|part| tensor(format!("classifier.{at}.{part}")));
            Ok(Linear::new(weight?, Some(bias?)))
        };
        let blocks = BLOCKS.iter().map(|block| block.iter().map(convolution).collect());
        Ok(Self {
            blocks: blocks.collect::<Result<_>>()?,
            classifier: [dense(0)?, dense(3)?, dense(6)?],
        })
    }

    /// The features of images × 3 × 224 × 224 red, green and blue values from 0 to 1. They are first scaled as
    /// ImageNet's were in training.
    ///
    /// # Errors
    /// If the images or the layers have the wrong shapes.
    pub fn features(&self, images: &Tensor) -> Result<Tensor> {
        let by_channel = |values: [f32; 3]| Tensor::new(&values, &Device::Cpu)?.reshape((3, 1, 1));
        let centred = images.broadcast_sub(&by_channel([0.485, 0.456, 0.406])?)?;
        let mut maps = centred.broadcast_div(&by_channel([0.229, 0.224, 0.225])?)?;
        for block in &self.blocks {
            maps = block
                .iter()
                .try_fold(maps, |maps, layer| layer.forward(&maps)?.relu())?
                .max_pool2d(2)?;
        }
        let [first, second, last] = &self.classifier;
        Ok(maps.flatten_from(1)?.apply(first)?.relu()?.apply(second)?.relu()?.apply(last)?)
    }
}
