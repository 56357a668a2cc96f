//! Fetching pretrained weights once, into a cache.

use std::path::PathBuf;
use std::time::Duration;

use ureq::tls::{RootCerts, TlsConfig};

use crate::Result;

/// No more than this is read, whatever the server sends.
const MOST_BYTES: u64 = 1 << 28;

/// Where weights come from, and where they are kept.
#[derive(Debug, Clone, PartialEq)]
pub struct Hub {
    /// The server's address.
    pub endpoint: String,
    /// The folder that holds a folder for each model, laid out as the hub's own programs do.
    pub cache: PathBuf,
    /// Whether only the cache may be used.
    pub is_offline: bool,
    /// How long to wait for the server to answer.
    pub timeout: Duration,
}

impl Hub {
    /// The settings in `HF_ENDPOINT`, `HF_HUB_CACHE`, `HF_HOME`, `XDG_CACHE_HOME`, `HF_HUB_OFFLINE` and
    /// `HF_HUB_DOWNLOAD_TIMEOUT`, whose values `variable` gives.
    ///
    /// # Errors
    /// If the timeout is not a number of seconds, or there is no folder to cache in.
    pub fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let set = |name: &str| variable(name).filter(|value| !value.is_empty());
        let cache = if let Some(cache) = set("HF_HUB_CACHE") {
            PathBuf::from(cache)
        } else if let Some(home) = set("HF_HOME") {
            PathBuf::from(home).join("hub")
        } else if let Some(caches) = set("XDG_CACHE_HOME") {
            PathBuf::from(caches).join("huggingface/hub")
        } else {
            let home = std::env::home_dir().ok_or("there is no home folder; set HF_HOME")?;
            home.join(".cache/huggingface/hub")
        };
        let seconds: u32 = set("HF_HUB_DOWNLOAD_TIMEOUT")
            .map_or(Ok(30), |text| text.parse())
            .map_err(|_| "HF_HUB_DOWNLOAD_TIMEOUT must be a whole number of seconds")?;
        let offline = set("HF_HUB_OFFLINE").unwrap_or_default().to_lowercase();
        Ok(Self {
            endpoint: set("HF_ENDPOINT").unwrap_or_else(|| "https://huggingface.co".into()),
            cache,
            is_offline: ["1", "on", "true", "yes"].contains(&offline.as_str()),
            timeout: Duration::from_secs(seconds.into()),
        })
    }
}

/// A file of weights on the Hugging Face hub.
#[derive(Debug, Clone, Copy)]
pub struct Pretrained<'a> {
    /// The owner and name of the model.
    pub model: &'a str,
    /// The commit of the model's repository.
    pub revision: &'a str,
    /// The SHA-256 of its `model.safetensors`, in hexadecimal.
    pub sha256: &'a str,
}

impl Pretrained<'_> {
    /// ResNet-18 trained on ImageNet (Wightman, Touvron and Jégou, 2021); 47 MB, under Apache-2.0.
    pub const RESNET_18: Self = Self {
        model: "timm/resnet18.a1_in1k",
        revision: "491b427b45c94c7fb0e78b5474cc919aff584bbf",
        sha256: "80c49dee3da4822c009c5a7fe591e9223c5a2cfcf95a4067ca4dfb5a7b89c612",
    };

    /// The cached file, fetched first if need be, with the hub that [the environment](Hub::from_variables) names.
    ///
    /// # Errors
    /// As for [`Hub::from_variables`] and [`fetch_from`](Self::fetch_from).
    pub fn fetch(self) -> Result<PathBuf> {
        self.fetch_from(&Hub::from_variables(|name| std::env::var(name).ok())?)
    }

    /// The file in the hub's cache, fetched unless a sound copy is there. Only a whole file is ever saved.
    ///
    /// # Errors
    /// If the download is forbidden, fails, is cut off or has other contents, or the cache cannot be written.
    pub fn fetch_from(self, hub: &Hub) -> Result<PathBuf> {
        let Self { model, revision, .. } = self;
        let repository = format!("models--{}", model.replace('/', "--"));
        let folder = hub.cache.join(repository).join("snapshots").join(revision);
        let path = folder.join("model.safetensors");
        if std::fs::read(&path).is_ok_and(|bytes| sha256(&bytes) == self.sha256) {
            return Ok(path);
        }
        if hub.is_offline {
            let path = path.display();
            return Err(format!("HF_HUB_OFFLINE is set, and {path} is absent or damaged").into());
        }
        let endpoint = hub.endpoint.trim_end_matches('/');
        let url = format!("{endpoint}/{model}/resolve/{revision}/model.safetensors");
        eprintln!("Downloading {url} to {}", folder.display());
        let bytes = download(&url, hub.timeout)
            .map_err(|error| format!("cannot download {url}: {error}"))?;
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
fn download(url: &str, timeout: Duration) -> Result<Vec<u8>> {
    // The system's certificates, so that an institute's own are trusted too.
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into())
        .build();
    let config = ureq::Agent::config_builder()
        .tls_config(tls)
        .timeout_connect(Some(timeout))
        .timeout_recv_response(Some(timeout))
        .timeout_global(Some(Duration::from_secs(1800)))
        .build();
    let mut response = config.new_agent().get(url).call()?;
    Ok(response.body_mut().with_config().limit(MOST_BYTES).read_to_vec()?)
}

fn sha256(bytes: &[u8]) -> String {
    let digest = ring::digest::digest(&ring::digest::SHA256, bytes);
    digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}
