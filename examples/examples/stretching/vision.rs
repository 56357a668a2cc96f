//! The fixed convolutional front end, which turns a frame into features.

use std::fmt;
use std::path::Path;

use candle_core::{Device, Tensor};
use candle_nn::{Conv2d, Conv2dConfig, conv2d};
use neurogeom_examples::Result;
use neurogeom_examples::deep::{Vgg16, seeded};

use crate::movies::Frame;

pub(crate) enum FrontEnd {
    Vgg(Box<Vgg16>),
    Small([Conv2d; 2]),
}

impl FrontEnd {
    pub(crate) fn new(vgg: Option<&Path>) -> Result<Self> {
        if let Some(path) = vgg {
            return Ok(Self::Vgg(Box::new(Vgg16::load(path)?)));
        }
        let padded = Conv2dConfig { padding: 1, ..Default::default() };
        let build = |weights: candle_nn::VarBuilder<'_>| {
            Ok(Self::Small([
                conv2d(3, 8, 3, padded, weights.pp(1))?,
                conv2d(8, 8, 3, padded, weights.pp(2))?,
            ]))
        };
        Ok(seeded(0, 6_f32.sqrt(), build)?.0)
    }

    pub(crate) fn features(&self, frame: Frame) -> Result<Vec<f32>> {
        let image =
            |side: usize| Tensor::from_vec(frame.render(side), (1, 3, side, side), &Device::Cpu);
        let features = match self {
            Self::Vgg(network) => network.features(&image(Vgg16::SIDE)?)?,
            Self::Small([first, second]) => image(32)?
                .apply(first)?
                .relu()?
                .max_pool2d(2)?
                .apply(second)?
                .relu()?
                .avg_pool2d(4)?,
        };
        Ok(features.flatten_all()?.to_vec1()?)
    }
}

impl fmt::Display for FrontEnd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Vgg(_) => "your VGG-16",
            Self::Small(_) => "two fixed random convolutional layers, not the paper's VGG-16",
        })
    }
}
