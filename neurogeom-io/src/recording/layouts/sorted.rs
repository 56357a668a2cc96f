//! A spike sorter's output: a time and a cluster for each spike.

use std::collections::BTreeMap;

/// Each cluster's spike times, by its id.
pub(super) fn by_cluster(
    times: &[f64],
    clusters: &[f64],
) -> Result<BTreeMap<i64, Vec<f64>>, String> {
    if times.len() != clusters.len() {
        return Err(format!(
            "there are {} spike times but {} cluster ids",
            times.len(),
            clusters.len()
        ));
    }
    if !are_whole(clusters) {
        return Err("cluster ids must be whole numbers".into());
    }
    let mut trains = BTreeMap::<i64, Vec<f64>>::new();
    for (&time, &cluster) in times.iter().zip(clusters) {
        trains.entry(cluster as i64).or_default().push(time);
    }
    Ok(trains)
}

pub(super) fn are_whole(values: &[f64]) -> bool {
    values.iter().all(|&value| value == (value as i64) as f64)
}
