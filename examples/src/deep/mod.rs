//! Deep networks in candle, and the way from their activations to the analyses.

mod download;
mod perceptron;
mod resnet;
mod saved;
mod vgg;

use std::process::{Command, ExitCode};

use candle_core::{DType, Device, Tensor};
use candle_nn::{AdamW, Optimizer, ParamsAdamW, VarBuilder, VarMap};
pub use download::{Hub, Pretrained};
use neurogeom_core::Matrix;
use neurogeom_core::rand::RngExt;
use neurogeom_stats::Streams;
pub use perceptron::Perceptron;
pub use resnet::ResNet18;
pub use vgg::Vgg16;

use crate::Result;

/// As [`exit_code`](crate::exit_code), for a study that uses candle.
///
/// Unless `RAYON_NUM_THREADS` is set, candle asks the system for its cores at every matrix product, which takes
/// longer than a small product does. Safe code cannot set a variable, so the study starts itself again with it.
pub fn exit_code(study: fn() -> Result) -> ExitCode {
    const THREADS: &str = "RAYON_NUM_THREADS";
    if std::env::var_os(THREADS).is_none()
        && let Ok(program) = std::env::current_exe()
        && let Ok(status) = Command::new(program)
            .args(std::env::args_os().skip(1))
            .env(THREADS, rayon::current_num_threads().to_string())
            .status()
    {
        return status.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8));
    }
    crate::exit_code(study)
}

/// A samples × units tensor as the matrix that every analysis takes. Any other framework needs only the same copy.
///
/// # Errors
/// Unless the tensor has two axes and finite values.
pub fn to_matrix(activations: &Tensor) -> Result<Matrix> {
    let (samples, units) = activations.dims2()?;
    Ok(Matrix::new(samples, units, activations.to_dtype(DType::F64)?.flatten_all()?.to_vec1()?)?)
}

/// Rows of equal length as a tensor.
///
/// # Errors
/// If their lengths differ.
pub fn from_rows(rows: impl IntoIterator<Item = Vec<f32>>) -> Result<Tensor> {
    Ok(Tensor::new(rows.into_iter().collect::<Vec<_>>(), &Device::Cpu)?)
}

/// Builds a model whose weights depend on the seed alone, since candle cannot seed its own on the CPU.
///
/// Weights are uniform within ±`gain` / √inputs, and biases are 0.
///
/// # Errors
/// If `build` fails.
pub fn seeded<M>(
    seed: u64,
    gain: f32,
    build: impl FnOnce(VarBuilder<'_>) -> Result<M>,
) -> Result<(M, VarMap)> {
    let weights = VarMap::new();
    let model = build(VarBuilder::from_varmap(&weights, DType::F32, &Device::Cpu))?;
    for (name, variable) in weights.data().lock().map_err(|error| error.to_string())?.iter() {
        let inputs = variable.elem_count() / variable.dim(0)?;
        let reach = if variable.rank() > 1 { gain / (inputs as f32).sqrt() } else { 0.0 };
        let rng = &mut Streams::new(seed, name).draw(0);
        let values = (0..variable.elem_count()).map(|_| reach * rng.random_range(-1.0..1.0_f32));
        variable.set(&Tensor::from_iter(values, &Device::Cpu)?.reshape(variable.shape())?)?;
    }
    Ok((model, weights))
}

/// Adam with PyTorch's defaults.
///
/// # Errors
/// If its moments cannot be allocated.
pub fn adam(weights: &VarMap, learning_rate: f64) -> Result<AdamW> {
    let options = ParamsAdamW { lr: learning_rate, weight_decay: 0.0, ..Default::default() };
    Ok(AdamW::new(weights.all_vars(), options)?)
}

/// The share of rows whose largest output is at the label. With one label per row, this is also the micro-averaged F1.
///
/// # Errors
/// Unless there is a label per row.
pub fn accuracy(outputs: &Tensor, labels: &Tensor) -> Result<f64> {
    Ok(outputs.argmax(1)?.eq(labels)?.to_dtype(DType::F64)?.mean_all()?.to_scalar()?)
}
