//! ResNet-18 (He et al., 2016) from saved weights.

use std::path::Path;

use candle_core::{Module, Tensor};
use candle_nn::{Conv2d, Conv2dConfig, Linear};

use super::saved::{Saved, as_in_imagenet};
use crate::Result;

/// Batch normalisation's guard against a variance of 0.
const EPSILON: f64 = 1e-5;

/// Two convolutions, added to their input.
#[derive(Debug)]
struct Block {
    convolutions: [Conv2d; 2],
    /// Brings the input to the output's shape, where they differ.
    shortcut: Option<Conv2d>,
}

impl Block {
    fn forward(&self, input: &Tensor) -> Result<Tensor> {
        let [first, second] = &self.convolutions;
        let change = input.apply(first)?.relu()?.apply(second)?;
        let kept = match &self.shortcut {
            Some(shortcut) => shortcut.forward(input)?,
            None => input.clone(),
        };
        Ok((change + kept)?.relu()?)
    }
}

/// A frozen ResNet-18. It takes images × 3 × height × width red, green and blue values from 0 to 1.
#[derive(Debug)]
pub struct ResNet18 {
    stem: Conv2d,
    /// Four stages of two.
    blocks: Vec<Block>,
    classifier: Linear,
}

impl ResNet18 {
    /// Reads timm's or torchvision's `resnet18` saved as safetensors. The layers may have any widths.
    ///
    /// # Errors
    /// If the file cannot be read or lacks a layer.
    pub fn load(path: &Path) -> Result<Self> {
        let saved = Saved::open(path, "timm's resnet18")?;
        let stem = normalised(&saved, "conv1", "bn1", 2)?;
        let mut blocks = Vec::new();
        for stage in 1..=4 {
            for block in 0..2 {
                let layer = |convolution: &str, norm: &str, stride| {
                    let name = |part| format!("layer{stage}.{block}.{part}");
                    normalised(&saved, &name(convolution), &name(norm), stride)
                };
                let shrinks = stage > 1 && block == 0;
                let stride = if shrinks { 2 } else { 1 };
                blocks.push(Block {
                    convolutions: [layer("conv1", "bn1", stride)?, layer("conv2", "bn2", 1)?],
                    shortcut: shrinks
                        .then(|| layer("downsample.0", "downsample.1", 2))
                        .transpose()?,
                });
            }
        }
        let classifier = Linear::new(saved.get("fc.weight")?, Some(saved.get("fc.bias")?));
        Ok(Self { stem, blocks, classifier })
    }

    /// The maps of the first stage, which are a quarter as wide as the images.
    ///
    /// # Errors
    /// If the images or the layers have the wrong shapes.
    pub fn first_stage(&self, images: &Tensor) -> Result<Tensor> {
        let maps = as_in_imagenet(images)?.apply(&self.stem)?.relu()?;
        // After the rectifier, a border of zeros never wins the maximum.
        let bordered = maps.pad_with_zeros(2, 1, 1)?.pad_with_zeros(3, 1, 1)?;
        let pooled = bordered.max_pool2d_with_stride(3, 2)?;
        self.blocks[1].forward(&self.blocks[0].forward(&pooled)?)
    }

    /// The scores of ImageNet's classes, before the softmax.
    ///
    /// # Errors
    /// As for [`first_stage`](Self::first_stage).
    pub fn logits(&self, images: &Tensor) -> Result<Tensor> {
        let mut maps = self.first_stage(images)?;
        for block in &self.blocks[2..] {
            maps = block.forward(&maps)?;
        }
        Ok(maps.mean((2, 3))?.apply(&self.classifier)?)
    }
}

/// A convolution with its frozen batch normalisation folded into its weights.
fn normalised(saved: &Saved, convolution: &str, norm: &str, stride: usize) -> Result<Conv2d> {
    let weight = saved.get(&format!("{convolution}.weight"))?;
    let of_norm = |part: &str| saved.get(&format!("{norm}.{part}"));
    let scale = (of_norm("weight")? / (of_norm("running_var")? + EPSILON)?.sqrt()?)?;
    let bias = (of_norm("bias")? - (of_norm("running_mean")? * &scale)?)?;
    let config = Conv2dConfig { padding: weight.dim(2)? / 2, stride, ..Default::default() };
    Ok(Conv2d::new(weight.broadcast_mul(&scale.reshape(((), 1, 1, 1))?)?, Some(bias), config))
}
