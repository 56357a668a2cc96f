//! The front ends against torchvision's and timm's, on the weights of `scripts/make_front_end_fixtures.py`; and
//! the download, against a server of the test's own.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;

use candle_core::{Device, Tensor};
use neurogeom_examples::Result;
use neurogeom_examples::deep::{Hub, Pretrained, ResNet18, Vgg16};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/vgg.safetensors");

const RESNET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/resnet");

/// The script's two made-up images.
fn images(side: usize) -> Result<Tensor> {
    let pixels = (0..2 * 3 * side * side).map(|at| (at * at / 9973 % 256) as f32 / 255.0);
    Ok(Tensor::from_iter(pixels, &Device::Cpu)?.reshape((2, 3, side, side))?)
}

/// The error must be far below the difference that the image makes.
fn assert_equals_saved(ours: Tensor, file: impl AsRef<Path>, name: &str) -> Result {
    let theirs = &candle_core::safetensors::load(file, &Device::Cpu)?[name];
    let largest = |tensor: Tensor| tensor.abs()?.max_all()?.to_scalar::<f32>();
    let between_images = largest((theirs.get(0)? - theirs.get(1)?)?)?;
    let error = largest((ours - theirs)?)?;
    println!("{name}: error {error:e}, against {between_images} between the images");
    assert!(error < 1e-3 * between_images);
    Ok(())
}

#[test]
fn vgg_matches_torchvision() -> Result {
    let ours = Vgg16::load(Path::new(FIXTURE))?.features(&images(224)?)?;
    assert_equals_saved(ours, FIXTURE, "expected")
}

fn assert_resnet_matches(weights: &Path, prefix: &str) -> Result {
    let (network, images) = (ResNet18::load(weights)?, images(64)?);
    let expected = Path::new(RESNET).join("expected.safetensors");
    let pooled = network.first_stage(&images)?.avg_pool2d(4)?;
    assert_equals_saved(pooled, &expected, &format!("{prefix}.first_stage"))?;
    assert_equals_saved(network.logits(&images)?, &expected, &format!("{prefix}.logits"))
}

#[test]
fn resnet_matches_timm() -> Result {
    assert_resnet_matches(&Path::new(RESNET).join("model.safetensors"), "narrow")
}

#[test]
#[ignore = "downloads 47 MB"]
fn resnet_matches_timm_on_the_real_weights() -> Result {
    assert_resnet_matches(&Pretrained::RESNET_18.fetch()?, "pretrained")
}

/// A server that gives each reply once, in turn.
fn serve(replies: &'static [&'static str]) -> Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = format!("http://{}", listener.local_addr()?);
    std::thread::spawn(move || {
        for (reply, stream) in replies.iter().zip(listener.incoming()) {
            let mut stream = stream.unwrap();
            BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
            stream.write_all(reply.as_bytes()).unwrap();
        }
    });
    Ok(address)
}

#[test]
fn only_a_whole_download_is_cached() -> Result {
    const WHOLE: &str = "HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nabc";
    let endpoint = serve(&[
        "HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n",
        "HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nab",
        "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\nab",
        WHOLE,
        WHOLE,
    ])?;
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("download");
    std::fs::remove_dir_all(&cache).ok();
    let sha256 = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    let weights = Pretrained { model: "a/b", revision: "c", sha256 };
    let hub = Hub { endpoint, cache: cache.clone(), ..Hub::from_variables(|_| None)? };
    let offline = Hub { is_offline: true, ..hub.clone() };
    assert!(weights.fetch_from(&offline).unwrap_err().to_string().contains("HF_HUB_OFFLINE"));
    let fetch = || weights.fetch_from(&hub);
    for cause in ["404", "cannot download", "cut off"] {
        let message = fetch().unwrap_err().to_string();
        assert!(message.contains(cause) && !cache.exists(), "{message}");
    }
    // A damaged copy is fetched again, and a sound one is not: the server has no sixth reply.
    std::fs::write(fetch()?, "abd")?;
    for _ in 0..2 {
        assert_eq!(std::fs::read(fetch()?)?, b"abc");
    }
    assert_eq!(
        weights.fetch_from(&offline)?,
        cache.join("models--a--b/snapshots/c/model.safetensors")
    );
    Ok(())
}

#[test]
fn the_hubs_own_variables_are_followed() -> Result {
    let hub = |set: &[(&str, &str)]| {
        Hub::from_variables(|name| Some(set.iter().find(|own| own.0 == name)?.1.into()))
    };
    let folders = [("HF_HUB_CACHE", "a"), ("HF_HOME", "b"), ("XDG_CACHE_HOME", "c")];
    for (first, cache) in ["a", "b/hub", "c/huggingface/hub"].into_iter().enumerate() {
        assert_eq!(hub(&folders[first..])?.cache, Path::new(cache));
    }
    assert!(hub(&[("HF_HUB_OFFLINE", "TRUE")])?.is_offline);
    assert!(!hub(&[("HF_HUB_OFFLINE", "0")])?.is_offline);
    assert_eq!(hub(&[("HF_HUB_DOWNLOAD_TIMEOUT", "300")])?.timeout.as_secs(), 300);
    assert!(hub(&[("HF_HUB_DOWNLOAD_TIMEOUT", "soon")]).is_err());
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
    let message = ResNet18::load(Path::new(network)).unwrap_err().to_string();
    assert!(message.contains("has no `conv1.weight`"), "{message}");
}
