//! Which of an ALF object's files count, by the rules of the ONE library: the latest revision of each, in the usual
//! namespace.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::error::{Error, Result};
use crate::loaded::Warnings;
use crate::recording::folder::Folder;

/// Any other namespace, such as `_av_` for a curation of the spikes, is an alternative to these.
const USUAL_NAMESPACES: [&str; 2] = ["", "ibl"];

/// A file called `_namespace_object.attribute.part.extension`.
pub(super) struct Dataset {
    pub(super) path: PathBuf,
    pub(super) attribute: String,
    namespace: String,
    /// What follows the attribute, without the id that downloads may have.
    ending: String,
    /// Empty outside a revision's folder.
    revision: String,
}

impl Dataset {
    fn named(path: &Path, object: &str, revision: &str) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        let (namespace, plain) =
            name.strip_prefix('_').and_then(|rest| rest.split_once('_')).unwrap_or(("", name));
        let (attribute, ending) = plain.strip_prefix(object)?.strip_prefix('.')?.split_once('.')?;
        let is_id = |part: &&str| part.len() == 36 && part.matches('-').count() == 4;
        Some(Self {
            path: path.into(),
            attribute: attribute.into(),
            namespace: namespace.into(),
            ending: ending.split('.').filter(|part| !is_id(part)).join("."),
            revision: revision.into(),
        })
    }

    fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into()
    }
}

/// The name of a revision's folder, such as `#2024-05-06#`, without its marks.
pub(super) fn revision_of(path: &Path) -> Option<&str> {
    path.file_name()?.to_str()?.strip_prefix('#').map(|name| name.trim_end_matches('#'))
}

/// Every file of an object in a folder and its revisions.
pub(super) fn all(folder: &Folder<'_>, object: &str) -> Result<Vec<Dataset>> {
    let within = |folder: &Folder<'_>, revision: &str| {
        let files = folder.with_endings(&[".npy", ".pqt", ".csv", ".tsv"]);
        files.filter_map(|path| Dataset::named(path, object, revision)).collect_vec()
    };
    let mut found = within(folder, "");
    for path in folder.subfolders() {
        if let Some(revision) = revision_of(path) {
            found.extend(within(&Folder::list(path)?, revision));
        }
    }
    Ok(found)
}

/// The files that count, with the table first, since its columns beat the files of single attributes.
pub(super) fn current(
    folder: &Folder<'_>,
    object: &str,
    warnings: &mut Warnings,
) -> Result<Vec<Dataset>> {
    let (mut found, others): (Vec<_>, Vec<_>) = all(folder, object)?
        .into_iter()
        .partition(|file| USUAL_NAMESPACES.contains(&file.namespace.as_str()));
    if found.is_empty() {
        found = others;
    } else if !others.is_empty() {
        let names = others.iter().map(Dataset::name).unique().join(", ");
        warnings.add(folder.path, format!("passed over the files of another namespace: {names}"));
    }
    found.sort_by(|a, b| a.revision.cmp(&b.revision));
    let mut latest = BTreeMap::new();
    for file in found {
        latest.insert(
            (
                file.attribute != "table",
                file.attribute.clone(),
                file.namespace.clone(),
                file.ending.clone(),
            ),
            file,
        );
    }
    let latest = latest.into_values().collect_vec();
    if let Some((one, other)) =
        latest.iter().tuple_windows().find(|(one, other)| one.attribute == other.attribute)
    {
        let problem = format!(
            "both {} and {} hold {object}.{}; keep one, or give each probe a folder of its own",
            one.name(),
            other.name(),
            one.attribute
        );
        return Err(Error::format(folder.path, problem));
    }
    Ok(latest)
}

/// A warning if files that describe the same things are of different revisions.
pub(super) fn mixed_revisions<'a>(files: impl Iterator<Item = &'a Dataset>) -> Option<String> {
    let examples = files.unique_by(|file| &file.revision).collect_vec();
    let placed = |file: &&Dataset| match file.revision.as_str() {
        "" => format!("{} is of none", file.name()),
        revision => format!("{} is of {revision}", file.name()),
    };
    (examples.len() > 1).then(|| {
        format!(
            "the files are of different revisions, and may not fit one another: {}",
            examples.iter().map(placed).join(", ")
        )
    })
}
