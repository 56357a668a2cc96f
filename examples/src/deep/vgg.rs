//! VGG-16 (Simonyan and Zisserman, 2015) from saved weights.

use std::path::Path;

use candle_core::{Module, Tensor};
use candle_nn::{Conv2d, Conv2dConfig, Linear};

use super::saved::{Saved, as_in_imagenet};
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
        let saved = Saved::open(path, "torchvision's vgg16")?;
        let tensor = |name: String| saved.get(&name);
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

    /// The maps of the first block, which are half as wide as the images. These may have any size.
    ///
    /// # Errors
    /// If the images or the layers have the wrong shapes.
    pub fn first_block(&self, images: &Tensor) -> Result<Tensor> {
        self.blocks(images, 1)
    }

    fn blocks(&self, images: &Tensor, count: usize) -> Result<Tensor> {
        let mut maps = as_in_imagenet(images)?;
        for block in &self.blocks[..count] {
            for layer in block {
                maps = layer.forward(&maps)?.relu()?;
            }
            maps = maps.max_pool2d(2)?;
        }
        Ok(maps)
    }

    /// The features of images × 3 × 224 × 224 red, green and blue values from 0 to 1. They are first scaled as
    /// ImageNet's were in training.
    ///
    /// # Errors
    /// If the images or the layers have the wrong shapes.
    pub fn features(&self, images: &Tensor) -> Result<Tensor> {
        let maps = self.blocks(images, self.blocks.len())?;
        let [first, second, last] = &self.classifier;
        Ok(maps.flatten_from(1)?.apply(first)?.relu()?.apply(second)?.relu()?.apply(last)?)
    }
}
