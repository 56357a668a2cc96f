//! The frozen front end, which turns a movie into features.

use std::fmt;
use std::path::Path;

use candle_core::{Device, Tensor};
use neurogeom_examples::Result;
use neurogeom_examples::deep::{Pretrained, ResNet18, Vgg16};

/// The side of the movies in pixels, and of the maps in which motion is found.
const SIDE: usize = 64;
const CELLS: usize = 8;

/// What the LSTM is given of each frame.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Features {
    /// The scores of ImageNet's classes, as in the paper.
    Logits,
    /// The first stage's maps, pooled to 4 × 4.
    Maps,
    /// Each of those channels' mean, and its motion energy along each axis. This is our addition.
    MotionEnergy,
}

pub(crate) enum FrontEnd {
    ResNet(Box<ResNet18>),
    Vgg(Box<Vgg16>),
}

impl FrontEnd {
    pub(crate) fn new(resnet: Option<&Path>, vgg: Option<&Path>) -> Result<Self> {
        let weights = match (resnet, vgg) {
            (_, Some(path)) => return Ok(Self::Vgg(Box::new(Vgg16::load(path)?))),
            (Some(folder), _) => folder.join("model.safetensors"),
            _ => Pretrained::RESNET_18.fetch().map_err(|error| {
                format!("{error}. Try again, or name a folder that holds the file with --resnet")
            })?,
        };
        Ok(Self::ResNet(Box::new(ResNet18::load(&weights)?)))
    }

    /// For each of `kinds`, the features of each frame. `render` draws the frames at a given size.
    pub(crate) fn watch(
        &self,
        kinds: &[Features],
        render: impl Fn(usize) -> Vec<Vec<f32>>,
    ) -> Result<Vec<Vec<Vec<f32>>>> {
        let images =
            |side| Tensor::from_vec(render(side).concat(), ((), 3, side, side), &Device::Cpu);
        let maps = match self {
            Self::ResNet(network) => network.first_stage(&images(SIDE)?)?,
            Self::Vgg(network) => network.first_block(&images(SIDE)?)?,
        };
        let maps = maps.avg_pool2d(maps.dim(3)? / CELLS)?;
        let mut features = Vec::new();
        for kind in kinds {
            features.push(match (kind, self) {
                (Features::MotionEnergy, _) => means_and_motion(&maps.flatten_from(1)?.to_vec2()?),
                (Features::Maps, _) => maps.avg_pool2d(2)?.flatten_from(1)?.to_vec2()?,
                (Features::Logits, Self::ResNet(own)) => own.logits(&images(SIDE)?)?.to_vec2()?,
                (Features::Logits, Self::Vgg(own)) => {
                    own.features(&images(Vgg16::SIDE)?)?.to_vec2()?
                }
            });
        }
        Ok(features)
    }
}

/// For each frame and channel: its mean, and its motion energy since the frame before, rightwards and downwards.
fn means_and_motion(frames: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let mut features = Vec::new();
    for (index, frame) in frames.iter().enumerate() {
        let earlier = &frames[index.saturating_sub(1)];
        let mut own = Vec::new();
        for (now, before) in frame.chunks(CELLS * CELLS).zip(earlier.chunks(CELLS * CELLS)) {
            own.extend([mean(now), reichardt(now, before, 1), reichardt(now, before, CELLS)]);
        }
        features.push(own);
    }
    features
}

fn mean(map: &[f32]) -> f32 {
    map.iter().sum::<f32>() / map.len() as f32
}

/// A Reichardt detector: the map times the earlier one moved by a cell, less the same for the opposite move.
/// `step` is 1 along a row, and the row's length down a column.
fn reichardt(now: &[f32], before: &[f32], step: usize) -> f32 {
    let now_mean = mean(now);
    let before_mean = mean(before);
    let product = |to: usize, from: usize| (now[to] - now_mean) * (before[from] - before_mean);
    let has_neighbour = |cell: &usize| cell / step % CELLS < CELLS - 1;
    let cells = (0..now.len()).filter(has_neighbour);
    cells.map(|cell| product(cell + step, cell) - product(cell, cell + step)).sum()
}

impl fmt::Display for FrontEnd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ResNet(_) => "ResNet-18",
            Self::Vgg(_) => "your VGG-16",
        })
    }
}
