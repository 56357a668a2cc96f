//! suite2p's folders, and its `Fall.mat`.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use crate::Array;
use crate::container::{Node, npy};
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::folder::Folder;
use crate::recording::join::UnitIds;
use crate::recording::{Reader, Recording, Traces};

/// The traces that suite2p saves.
pub(super) const SIGNALS: [&str; 5] = ["spks", "F", "Fneu", "F_chan2", "Fneu_chan2"];
/// suite2p's default for the share of the surrounding neuropil's light that a region also catches.
const NEUROPIL_SHARE: f64 = 0.7;

/// The folders of suite2p's planes, with their numbers: `folder` itself, or `plane0` and so on, in it or in
/// its `suite2p`.
pub(super) fn planes(folder: &Folder<'_>) -> Result<Vec<(usize, PathBuf)>> {
    if folder.file("iscell.npy").is_some() {
        return Ok(vec![(0, folder.path.into())]);
    }
    let inner =
        folder.file("suite2p").filter(|path| path.is_dir()).map(Folder::list).transpose()?;
    let number = |path: &Path| path.file_name()?.to_str()?.strip_prefix("plane")?.parse().ok();
    let numbered = inner
        .as_ref()
        .unwrap_or(folder)
        .subfolders()
        .filter_map(|path| Some((number(path)?, path.to_owned())));
    Ok(numbered.filter(|(_, path)| path.join("iscell.npy").is_file()).sorted().collect())
}

/// The regions of one plane.
struct Plane {
    number: usize,
    /// Regions × frames.
    traces: Array,
    /// For each region in turn, whether it is a cell, and the classifier's probability.
    classes: Vec<f64>,
}

impl Plane {
    fn new(path: &Path, number: usize, traces: Array, classes: Array) -> Result<Self> {
        let (&[regions, (1..)], &[classified, 2]) = (&traces.shape[..], &classes.shape[..]) else {
            return Err(Error::format(
                path,
                "suite2p's traces must be regions × frames, and iscell.npy regions × 2",
            ));
        };
        if regions != classified {
            return Err(Error::format(
                path,
                format!("there are {regions} traces, but iscell.npy has {classified} rows"),
            ));
        }
        Ok(Self { number, traces, classes: classes.values })
    }
}

/// The chosen traces. `read` gives one of those that suite2p saves.
fn signal(path: &Path, name: &str, mut read: impl FnMut(&str) -> Result<Array>) -> Result<Array> {
    if SIGNALS.contains(&name) {
        return read(name);
    }
    if name != "corrected" {
        return Err(Error::format(
            path,
            format!("suite2p has no signal `{name}`; use `spks`, `F`, `Fneu` or `corrected`"),
        ));
    }
    let mut own = read("F")?;
    let neuropil = read("Fneu")?;
    if own.shape != neuropil.shape {
        return Err(Error::format(path, "F.npy and Fneu.npy differ in shape"));
    }
    for (value, surround) in own.values.iter_mut().zip(neuropil.values) {
        *value -= NEUROPIL_SHARE * surround;
    }
    Ok(own)
}

impl Reader {
    pub(crate) fn read_suite2p(
        &self,
        folder: &Folder<'_>,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let name = self.suite2p_signal(None, warnings);
        let folders = planes(folder)?;
        let mut planes = Vec::new();
        for (number, path) in &folders {
            let read = |name: &str| npy::read(&path.join(name).with_extension("npy"), self.limits);
            planes.push(Plane::new(path, *number, signal(path, name, read)?, read("iscell")?)?);
        }
        self.take_combined_classes(&folders, &mut planes, warnings)?;
        self.suite2p_traces(&planes, None, Some(folder), warnings)
    }

    /// The variables of a `Fall.mat`, of which `named` may be the signal.
    pub(crate) fn read_suite2p_mat(
        &self,
        mut all: Node,
        named: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let rate = all.get("ops").and_then(|ops| ops.number("fs"));
        let mut read = |name: &str| {
            let array = all
                .take(name)
                .ok_or(format!("the file has no `{name}`"))
                .and_then(Node::into_array);
            array.map_err(|problem| Error::format(&self.path, problem))
        };
        let traces = signal(&self.path, self.suite2p_signal(named, warnings), &mut read)?;
        let plane = Plane::new(&self.path, 0, traces, read("iscell")?)?;
        self.suite2p_traces(&[plane], rate, None, warnings)
    }

    fn suite2p_signal<'a>(&'a self, named: Option<&'a str>, warnings: &mut Warnings) -> &'a str {
        named.or(self.signal.as_deref()).unwrap_or_else(|| {
            let said = "read the deconvolved traces, `spks`; the signal may‹signal› also be `F`, `Fneu` or `corrected`";
            warnings.add(&self.path, said);
            "spks"
        })
    }

    /// When planes are curated together, suite2p saves the verdicts only in the folder `combined`, plane after plane.
    fn take_combined_classes(
        &self,
        folders: &[(usize, PathBuf)],
        planes: &mut [Plane],
        warnings: &mut Warnings,
    ) -> Result<()> {
        let path = folders[0].1.with_file_name("combined").join("iscell.npy");
        let is_combined = folders[0].1.ends_with("combined");
        if is_combined || !path.is_file() {
            return Ok(());
        }
        let combined = npy::read(&path, self.limits)?.values;
        let parent = Folder::list(
            path.ancestors()
                .nth(2)
                .filter(|parent| *parent != Path::new(""))
                .unwrap_or(Path::new(".")),
        )?;
        let mut spans = Vec::new();
        let mut end = 0;
        for (_, sibling) in self::planes(&parent)? {
            let start = end;
            end += npy::read(&sibling.join("iscell.npy"), self.limits)?.values.len();
            spans.push((sibling, start..end));
        }
        if end != combined.len() {
            let problem = format!(
                "it classes {} regions, but the planes have {}; give the folder `combined` itself, or remove it \
                 if it is outdated",
                combined.len() / 2,
                end / 2
            );
            return Err(Error::format(&path, problem));
        }
        let mut changed = 0;
        for (plane, (_, folder)) in planes.iter_mut().zip(folders) {
            if let Some((_, span)) =
                spans.iter().find(|(sibling, _)| sibling.file_name() == folder.file_name())
            {
                let classes = &combined[span.clone()];
                changed += plane
                    .classes
                    .iter()
                    .zip(classes)
                    .step_by(2)
                    .filter(|(own, new)| own != new)
                    .count();
                plane.classes = classes.to_vec();
            }
        }
        if changed > 0 {
            warnings.add(
                &path,
                format!(
                    "took this curation, which differs from the planes' own for {changed} region(s)"
                ),
            );
        }
        Ok(())
    }

    fn suite2p_traces(
        &self,
        planes: &[Plane],
        rate: Option<f64>,
        folder: Option<&Folder<'_>>,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        // The last sweep through the planes is often incomplete.
        let lengths = planes.iter().map(|plane| plane.traces.shape[1]);
        let (frames, longest) = lengths.minmax().into_option().unwrap_or_default();
        if longest > frames + 1 {
            return Err(Error::format(
                &self.path,
                "the planes differ in their numbers of frames; read one at a time",
            ));
        }
        let mut values = Vec::new();
        let mut columns: [Vec<Value>; 4] = Default::default();
        for plane in planes {
            for trace in plane.traces.values.chunks(plane.traces.shape[1]) {
                values.extend_from_slice(&trace[..frames]);
            }
            for (region, class) in plane.classes.chunks(2).enumerate() {
                for (column, value) in
                    columns.iter_mut().zip([region as f64, plane.number as f64, class[0], class[1]])
                {
                    column.push(value.into());
                }
            }
        }
        let values = Array { shape: vec![columns[0].len(), frames], values };
        let mut units = Table::new();
        for (name, column) in
            ["unit", "plane", "iscell", "cell_probability"].into_iter().zip(columns)
        {
            units = units.with(name, column).in_file(&self.path)?;
        }
        let ids = if folder.is_some() { UnitIds::Clusters } else { UnitIds::Rows };
        let tables = self.with_own_units(units, ids, folder, warnings)?;
        let times = self.frame_times_or(
            rate,
            "ops.fs",
            if values.values.is_empty() { 0 } else { frames },
            warnings,
        )?;
        self.cells_only(Traces::new(&self.path, values, times, tables, self.clock)?, warnings)
    }
}
