//! A feed-forward network that shows its hidden layers.

use candle_core::{Module, Tensor};
use candle_nn::{Linear, VarMap, linear};

use super::seeded;
use crate::Result;

type Activation = fn(&Tensor) -> candle_core::Result<Tensor>;

/// Two hidden layers, and a linear output.
#[derive(Debug)]
pub struct Perceptron {
    layers: [Linear; 3],
    activation: Activation,
}

impl Perceptron {
    /// An untrained network with PyTorch's initial scale, and its weights. `sizes` are those of the input, the
    /// two hidden layers and the output.
    ///
    /// # Errors
    /// If the weights cannot be allocated.
    pub fn new(sizes: [usize; 4], activation: Activation, seed: u64) -> Result<(Self, VarMap)> {
        let [inputs, first, second, outputs] = sizes;
        seeded(seed, 1.0, |weights| {
            let layer = |name, from, to| linear(from, to, weights.pp(name));
            let layers = [
                layer("first", inputs, first)?,
                layer("second", first, second)?,
                layer("output", second, outputs)?,
            ];
            Ok(Self { layers, activation })
        })
    }

    /// The first hidden layer, the second, and the output, each with a row per input.
    ///
    /// # Errors
    /// If the inputs have the wrong width.
    pub fn layers(&self, inputs: &Tensor) -> Result<[Tensor; 3]> {
        let first = (self.activation)(&self.layers[0].forward(inputs)?)?;
        let second = (self.activation)(&self.layers[1].forward(&first)?)?;
        let output = self.layers[2].forward(&second)?;
        Ok([first, second, output])
    }
}
