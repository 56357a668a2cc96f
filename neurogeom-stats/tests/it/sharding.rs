use neurogeom_stats::{Error, Result, Shard, Sharding};

use crate::support::{assert_fails, merged};

fn numbered(sharding: &Sharding, data: f64) -> Result<Vec<f64>> {
    let draws =
        |range: std::ops::Range<usize>| Ok::<_, Error>(range.map(|draw| draw as f64).collect());
    Ok(sharding
        .draws(
            11,
            |fingerprint| {
                fingerprint.numbers(&[data]);
            },
            draws,
        )?
        .concat())
}

fn shard(number: usize, count: usize, options: &str, data: f64) -> Shard {
    let part = Sharding::part(number, count, options).unwrap();
    numbered(&part, data).unwrap();
    part.shard().unwrap()
}

#[test]
fn every_draw_is_taken_once_however_many_shards() {
    for count in 1..15 {
        let all = numbered(&merged(count, |part| numbered(part, 0.0)), 0.0).unwrap();
        assert_eq!(all, (0..11).map(f64::from).collect::<Vec<_>>());
    }
}

#[test]
fn merging_says_what_is_wrong_and_which_to_rerun() {
    let good = |number| shard(number, 9, "", 0.0);
    let shards = [
        good(1),
        good(2),
        good(2),
        shard(3, 9, "other", 0.0),
        shard(5, 9, "", 1.0),
        shard(12, 12, "", 0.0),
        good(4),
        good(9),
    ];
    let Err(Error::Merge { problem, rerun, .. }) = Sharding::merge(shards, "") else { panic!() };
    assert_eq!(rerun, [3, 5, 6, 7, 8]);
    for words in [
        "2 given more than once",
        "6-8 missing",
        "3 run with other options",
        "5 run on other data",
        "12 split",
        "Rerun 3,5-8 of 9",
    ] {
        assert!(problem.contains(words), "{problem}");
    }
    assert_fails(Sharding::merge([], ""), "no shards");
    assert_fails(Sharding::merge([shard(1, 1, "mean", 0.0)], "median"), "other options");
    assert_fails(Sharding::part(0, 3, ""), "0/3");
    assert_fails(numbered(&merged(2, |part| numbered(part, 0.0)), 1.0), "other data");
}
