//! A decoder of your own, in an analysis with cross-validation and a shuffle null.

use neurogeom_core::decoder::{Classifier, Decoder, TrainingSet};
use neurogeom_core::{Decoding, Window};
use neurogeom_examples::{Result, example_recording};

/// Votes among the k most similar training trials, for two classes.
struct Neighbours(usize);

impl Decoder for Neighbours {
    fn fit(&self, training: &TrainingSet<'_>) -> neurogeom_core::Result<Classifier> {
        let known = training.activity().clone();
        let labels = training.labels().to_vec();
        let k = self.0;
        Ok(Classifier::from_fn(training, move |trial| {
            let distance =
                |row: &[f64]| row.iter().zip(trial).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
            let mut nearest: Vec<_> = known.rows().map(distance).zip(&labels).collect();
            nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
            usize::from(2 * nearest.iter().take(k).map(|neighbour| neighbour.1).sum::<usize>() > k)
        }))
    }
}

fn main() -> Result {
    let population = example_recording()?.count(Window::new(0.2, 0.6)?)?;
    println!("{}", Decoding::of("context").decoder(Neighbours(15)).nulls(39).run(&population)?);
    Ok(())
}
