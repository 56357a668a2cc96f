//! Progress in pairs, and cancelling.

use std::ops::ControlFlow;
use std::sync::Mutex;

use neurogeom_spike::{
    Error, IsiDistance, Span, SpikeDistance, SpikeMetric, SpikeSync, SpikeTrain, VanRossum,
};

#[test]
fn every_pair_is_counted_once_and_an_observer_can_cancel() {
    let span = Span::new(0.0, 1.0).unwrap();
    let halves = [Span::new(0.0, 0.5).unwrap(), Span::new(0.5, 1.0).unwrap()];
    let train = |index: u32| SpikeTrain::new([0.1, 0.2 + f64::from(index) / 200.0], span).unwrap();
    let trains: Vec<SpikeTrain> = (0..131).map(train).collect();
    let pairs = 131 * 130 / 2;
    let metrics: [&dyn SpikeMetric; 4] =
        [&IsiDistance::new(), &SpikeDistance::new(), &SpikeSync::new(), &VanRossum::new(0.1)];
    for metric in metrics {
        for windows in [&halves[..0], &halves[..1], &halves[..]] {
            let run = |observer: &dyn neurogeom_spike::stats::Progress| match windows {
                [] => metric.matrix_observed(&trains, observer).map(drop),
                _ => metric.matrices_observed(&trains, windows, observer).map(drop),
            };
            let reports = Mutex::new(Vec::new());
            run(&|done, total| {
                reports.lock().unwrap().push((done, total));
                ControlFlow::Continue(())
            })
            .unwrap();
            let reports = reports.into_inner().unwrap();
            assert!(reports[0].0 < pairs / 2, "{reports:?}");
            assert_eq!(reports.last(), Some(&(pairs, pairs)));
            assert!(matches!(run(&|_, _| ControlFlow::Break(())), Err(Error::Cancelled(_))));
        }
    }
}
