//! NWB's `RoiResponseSeries`: the traces of regions in an image.

use hdf5_reader::Dataset;
use neurogeom_core::Table;

use super::file::{Kind, Nwb, Part};
use super::table::DynamicTable;
use crate::array::Array;
use crate::container::hdf5::referred;
use crate::container::nwb_parts::NwbActivity;
use crate::source::damaged;

/// Whether the parts are series of different regions, and not several signals of the same ones.
pub(super) fn are_planes(file: &mut Nwb, parts: &[&Part]) -> Result<bool, String> {
    let mut seen = std::collections::HashSet::new();
    for part in parts {
        if part.kind != Kind::Series {
            return Ok(false);
        }
        let regions = part.group.dataset("rois").map_err(damaged)?;
        let table = referred(regions.attribute("table"));
        if !numbers(file, &regions)?.iter().all(|row| seen.insert((table, row.to_bits()))) {
            return Ok(false);
        }
    }
    // Two segmentations of one movie also have different regions, but their series lie in different groups.
    let group = |part: &Part| part.path.rsplit_once('/').map(|(group, _)| group.to_owned());
    Ok(parts.iter().all(|part| group(part) == group(parts[0]))
        || parts.iter().all(|part| part.group.name() == parts[0].group.name()))
}

/// The traces, and the variables of their regions.
pub(super) fn series(
    file: &mut Nwb,
    part: &Part,
    parts: &[Part],
) -> Result<(NwbActivity, Table), String> {
    let data = part.group.dataset("data").map_err(damaged)?;
    let regions = part.group.dataset("rois").map_err(damaged)?;
    let rows = numbers(file, &regions)?;
    let mut values = numbers(file, &data)?;
    let conversion = attribute(&data, "conversion").unwrap_or(1.0);
    let offset = attribute(&data, "offset").unwrap_or(0.0);
    for value in &mut values {
        *value = *value * conversion + offset;
    }
    let units = rows.len();
    let values = match *data.shape() {
        [frames] if units == 1 => Array { shape: vec![1, frames as usize], values },
        [frames, width] if width as usize == units => {
            Array { shape: vec![frames as usize, units], values }.permuted(&[1, 0])
        }
        [height, frames] if height as usize == units => {
            file.warnings.push(format!(
                "`{}` has a row per region, against the schema, and was read so",
                part.path
            ));
            Array { shape: vec![units, frames as usize], values }
        }
        ref shape => {
            return Err(format!(
                "`{}` has {units} regions, but data of shape {shape:?}",
                part.path
            ));
        }
    };
    let times =
        frame_times(file, part, if values.values.is_empty() { 0 } else { values.shape[1] })?;

    let address = referred(regions.attribute("table"));
    let mut table = Table::new();
    if let Some(segmentation) = parts.iter().find(|other| Some(other.group.address()) == address) {
        let all = DynamicTable::open(segmentation)?.variables(file, "unit")?;
        if !rows.iter().all(|row| (0.0..all.nrows() as f64).contains(row)) {
            return Err(damaged(format!(
                "`{}` names regions that `{}` lacks",
                part.path, segmentation.path
            )));
        }
        table = all.select_rows(&rows.iter().map(|&row| row as usize).collect::<Vec<_>>());
    }
    Ok((NwbActivity::Traces { values, times }, table))
}

fn frame_times(file: &mut Nwb, part: &Part, frames: usize) -> Result<Vec<f64>, String> {
    if let Ok(timestamps) = part.group.dataset("timestamps") {
        return numbers(file, &timestamps);
    }
    let problem = || format!("`{}` has neither timestamps nor a rate", part.path);
    let start = part.group.dataset("starting_time").map_err(|_| problem())?;
    let rate = attribute(&start, "rate").filter(|&rate| rate > 0.0).ok_or_else(problem)?;
    let first = *numbers(file, &start)?.first().ok_or_else(problem)?;
    Ok((0..frames).map(|frame| first + frame as f64 / rate).collect())
}

fn numbers(file: &mut Nwb, dataset: &Dataset) -> Result<Vec<f64>, String> {
    file.hdf5.numbers(dataset)?.ok_or_else(|| format!("`{}` does not hold numbers", dataset.name()))
}

fn attribute(dataset: &Dataset, name: &str) -> Option<f64> {
    dataset.attribute(name).ok()?.read_as_f64().ok()
}
