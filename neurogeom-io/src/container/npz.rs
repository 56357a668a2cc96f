//! NumPy's `.npz`: a zip archive of `.npy` files.

use std::fs::File;
use std::io::Read;

use super::node::Node;
use crate::limits::{Budget, MOST_EXPANSION};
use crate::source::damaged;

pub(super) fn variables(
    file: File,
    wanted: Option<&[&str]>,
    budget: &mut Budget,
) -> Result<Vec<(String, Node)>, String> {
    let most = file.metadata().map_err(damaged)?.len().saturating_mul(MOST_EXPANSION);
    let mut archive = zip::ZipArchive::new(file).map_err(damaged)?;
    let mut variables = Vec::new();
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).trim_end_matches(".npy").to_owned();
        let size = entry.size();
        if wanted.is_some_and(|wanted| !wanted.contains(&name.as_str())) {
            continue;
        }
        if size > most {
            return Err(damaged(format!("`{name}` claims {size} bytes")));
        }
        let node = super::npy::parse(&mut entry, size, budget)
            .map_err(|problem| format!("`{name}`: {problem}"))?;
        // The checksum is compared on reaching the end.
        if !matches!(node, Node::Unsupported(_)) && entry.read(&mut [0]).map_err(damaged)? > 0 {
            return Err(damaged(format!("`{name}` is longer than it claims")));
        }
        variables.push((name, node));
    }
    Ok(variables)
}
