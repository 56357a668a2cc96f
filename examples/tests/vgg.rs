//! The VGG-16 front end against torchvision's, on the weights of `scripts/make_vgg_fixture.py`.

use std::path::Path;

use candle_core::{Device, Tensor};
use neurogeom_examples::Result;
use neurogeom_examples::deep::Vgg16;

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/vgg.safetensors");

#[test]
fn features_match_pytorch() -> Result {
    let pixels = (0..2 * 3 * 224 * 224_u64).map(|at| (at * at / 9973 % 256) as f32 / 255.0);
    let images = Tensor::from_iter(pixels, &Device::Cpu)?.reshape((2, 3, 224, 224))?;
    let ours = Vgg16::load(Path::new(FIXTURE))?.features(&images)?;
    let theirs = &candle_core::safetensors::load(FIXTURE, &Device::Cpu)?["expected"];
    let largest = |tensor: Tensor| tensor.abs()?.max_all()?.to_scalar::<f32>();
    let between_images = largest((theirs.get(0)? - theirs.get(1)?)?)?;
    assert!(largest((ours - theirs)?)? < 1e-3 * between_images);
    Ok(())
}

#[test]
fn other_weights_are_refused() {
    let network = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../neurogeom-rnn/tests/fixtures/format-1.safetensors"
    );
    let message = Vgg16::load(Path::new(network)).unwrap_err().to_string();
    assert!(message.contains("has no `features.0.weight`"), "{message}");
}
