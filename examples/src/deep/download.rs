//! Fetching pretrained weights once, into a cache.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ureq::tls::{RootCerts, TlsConfig};

use crate::Result;

/// No more than this is read, whatever the server sends.
const MOST_BYTES: u64 = 1 << 28;

/// A file of weights on the Hugging Face hub.
#[derive(Debug, Clone, Copy)]
pub struct Pretrained<'a> {
    /// The owner and name of the model.
    pub model: &'a str,
    /// The SHA-256 of its `model.safetensors`, in hexadecimal.
    pub sha256: &'a str,
}

impl Pretrained<'_> {
    /// ResNet-18 trained on ImageNet (Wightman, Touvron and Jégou, 2021); 47 MB, under Apache-2.0.
    pub const RESNET_18: Self = Self {
        model: "timm/resnet18.a1_in1k",
        sha256: "80c49dee3da4822c009c5a7fe591e9223c5a2cfcf95a4067ca4dfb5a7b89c612",
    };

    /// The cached file, fetched from huggingface.co, or from `HF_ENDPOINT`, if it is not there yet. The cache is
    /// `neurogeom` in `XDG_CACHE_HOME`, or else in `~/.cache`.
    ///
    /// # Errors
    /// As for [`fetch_from`](Self::fetch_from), or if there is no home folder.
    pub fn fetch(self) -> Result<PathBuf> {
        let set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let cache = match set("XDG_CACHE_HOME") {
            Some(cache) => PathBuf::from(cache),
            None => {
                std::env::home_dir().ok_or("there is no home folder to cache in")?.join(".cache")
            }
        };
        let hub = set("HF_ENDPOINT").unwrap_or_else(|| "https://huggingface.co".into());
        self.fetch_from(&hub.to_string_lossy(), &cache.join("neurogeom"))
    }

    /// The file in `cache`, fetched from `hub` unless a sound copy is there. Only a whole file is ever saved.
    ///
    /// # Errors
    /// If the download fails, is cut off or has other contents, or the cache cannot be written.
    pub fn fetch_from(self, hub: &str, cache: &Path) -> Result<PathBuf> {
        let folder = cache.join(self.model);
        let path = folder.join("model.safetensors");
        if std::fs::read(&path).is_ok_and(|bytes| sha256(&bytes) == self.sha256) {
            return Ok(path);
        }
        let hub = hub.trim_end_matches('/');
        let url = format!("{hub}/{}/resolve/main/model.safetensors", self.model);
        eprintln!("Downloading {url} to {}", folder.display());
        let bytes = download(&url).map_err(|error| format!("cannot download {url}: {error}"))?;
        if sha256(&bytes) != self.sha256 {
            let count = bytes.len();
            return Err(
                format!("{url} gave {count} bytes that are cut off or not these weights").into()
            );
        }
        std::fs::create_dir_all(&folder)
            .map_err(|error| format!("{}: {error}", folder.display()))?;
        neurogeom_io::write_whole(&path, |file| file.write_all(&bytes))?;
        Ok(path)
    }
}

#[allow(deprecated, reason = "ring lacks post-quantum secrecy, which public weights do not need")]
fn download(url: &str) -> Result<Vec<u8>> {
    // The system's certificates, so that an institute's own are trusted too.
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into())
        .build();
    let config = ureq::Agent::config_builder()
        .tls_config(tls)
        .timeout_connect(Some(Duration::from_secs(30)))
        .timeout_global(Some(Duration::from_secs(1800)))
        .build();
    let mut response = config.new_agent().get(url).call()?;
    Ok(response.body_mut().with_config().limit(MOST_BYTES).read_to_vec()?)
}

fn sha256(bytes: &[u8]) -> String {
    let digest = ring::digest::digest(&ring::digest::SHA256, bytes);
    digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}
