//! A cross-validated score of your own over time, with the null that fits the design, clusters, shards, a table and a
//! figure.

use neurogeom::prelude::*;
use neurogeom::stats::Sharding;

/// The product of the training and the test trials' differences between two conditions. Noise makes it 0 on average.
fn agreement(train: &Labelled, test: &Labelled) -> neurogeom::CoreResult<f64> {
    let train = train.activity.group_means(&train.conditions)?;
    let test = test.activity.group_means(&test.conditions)?;
    let product =
        |unit| (train[(1, unit)] - train[(0, unit)]) * (test[(1, unit)] - test[(0, unit)]);
    Ok((0..train.ncols()).map(product).sum())
}

fn main() -> neurogeom::Result<()> {
    let input =
        Input::file(concat!(env!("CARGO_MANIFEST_DIR"), "/data/reversal.nwb")).window((-0.2, 0.6));
    let (population, _warnings) = input.population(&neurogeom::input::Bins::default().bin(0.1))?;
    let test = ScoreTest::by(["value"]).name("agreement").nulls(200).seed(7);

    // Each part could run on another machine; serde saves its report. One call without `sharding` gives the same.
    let part = |number| {
        test.clone()
            .sharding(&Sharding::part(number, 2, "")?)
            .run_cross_validated(&population, agreement)
    };
    let report = neurogeom::engine::ScoreReport::combined(&[&part(1)?, &part(2)?], Parts::Shards)?;

    println!("{report}");
    let folder = std::env::temp_dir();
    neurogeom::io::write_table(folder.join("agreement.csv"), &report.to_table().into())?;
    Ok(report.figure().save(folder.join("agreement.png"))?)
}
