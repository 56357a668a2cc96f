//! Decoders that are saved and applied, exports, and finished figures.

use neurogeom::prelude::*;

use crate::support::{Shell, list, number, shares};

/// Two days of 60 trials. The second has its units in another order, and one more.
fn days() -> Shell {
    let shell = Shell::new();
    for (day, header) in ["n1,n2,n3", "n3,n2,n1,n4"].into_iter().enumerate() {
        let mut text = format!("side,angle,{header}\n");
        for (trial, noise) in shares(180, day as u64).chunks(3).enumerate() {
            let angle = 360.0 * noise[0];
            let side = ["left", "right"][trial % 2];
            let [first, second, third] = [
                noise[1] + 2.0 * (trial % 2) as f64,
                angle.to_radians().cos(),
                angle.to_radians().sin(),
            ];
            text += &match day {
                0 => format!("{side},{angle},{first},{second},{third}\n"),
                _ => format!("{side},{angle},{third},{second},{first},{}\n", noise[2]),
            };
        }
        shell.write(&format!("day{day}.csv"), text);
    }
    shell
}

#[test]
fn a_saved_decoder_finds_its_units_by_their_ids() {
    let shell = days();
    for decoder in [
        "svm",
        "hinge",
        "logistic",
        "lda",
        "ridge",
        "centroid",
        "svm --cost auto",
        "lda --best-units 1",
    ] {
        shell.text(&format!(
            "fit-decoder day0.csv --units n* --label side --decoder {decoder} --out m"
        ));
        let json = shell.json("predict m day1.csv --units n*");
        assert_eq!(
            (number(&json["accuracy"]), &list(&json["predicted"])[1]),
            (1.0, &"right".into()),
            "{decoder}"
        );
    }
    shell.text("fit-decoder day0.csv --units n* --label angle --regress --period 360 --out m");
    assert!(number(&shell.json("predict m day1.csv --units n*")["r2"]) > 0.999);
    shell
        .assert_refused("predict m day1.csv --units n1,n4", "lacks 2 of the model's units: n2, n3");
}

#[test]
fn a_damaged_or_newer_file_is_refused_and_the_same_fit_has_the_same_bytes() {
    let shell = days();
    let saved = [0, 1].map(|_| {
        shell.text("fit-decoder day0.csv --units n* --label side --out m");
        shell.read("m")
    });
    assert_eq!(saved[0], saved[1]);
    let whole = FittedDecoder::from_bytes(&saved[0]).unwrap();
    for place in 0..saved[0].len() {
        let mut bytes = saved[0].clone();
        bytes[place] ^= 1;
        assert!(
            !FittedDecoder::from_bytes(&bytes).is_ok_and(|decoder| decoder != whole),
            "{place}"
        );
        assert!(FittedDecoder::from_bytes(&saved[0][..place]).is_err());
    }
    let mut newer = saved[0].clone();
    let key = br#"neurogeom_format":""#;
    newer[saved[0].windows(key.len()).position(|own| own == key).unwrap() + key.len()] = b'2';
    shell.write("m", newer);
    shell.assert_refused(
        "predict m day1.csv --units n*",
        "has format 2, but this version reads up to 1",
    );
}

#[test]
fn kept_files_of_format_1_predict_as_they_did() {
    let kept = |name: &str| {
        FittedDecoder::load(format!(
            "{}/tests/fixtures/decoders/{name}-format-1.safetensors",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap()
    };
    assert_eq!(
        kept("classes").predict(&[[0.0, 1.0], [6.0, 1.0]]).unwrap(),
        ["left", "right"].map(Value::from)
    );
    assert_eq!(kept("classes").units(), ["n1", "n2"]);
    assert!(
        (kept("quantity").predict_trial(&[3.0, 1.0]).unwrap().as_number().unwrap() - 6.0).abs()
            < 0.01
    );
}

#[test]
fn a_pattern_ignores_the_unit_that_only_cancels_noise() {
    let noise = shares(800, 3);
    let activity = Matrix::from_fn(400, 2, |trial, unit| {
        4.0 * noise[trial] + if unit == 0 { (trial % 2) as f64 } else { 0.1 * noise[400 + trial] }
    });
    let population = Population::new(
        &activity.unwrap(),
        Table::new().with("a", (0..400).map(|trial| trial % 2)).unwrap(),
    )
    .unwrap();
    let decoder = Decoding::of("a").decoder(Ridge::new()).fit(&population).unwrap();
    let ratio = |rows: &Matrix| (rows[(0, 1)] / rows[(0, 0)]).abs();
    assert!(ratio(decoder.weights()) > 0.7 && ratio(decoder.patterns()) < 0.25, "{decoder:?}");
}

#[test]
fn a_figure_takes_its_panel_size_and_resolution() {
    let shell = days();
    let command = "decode day0.csv --units n* --label side --nulls 0 --plot f.png";
    shell.text(&format!("{command} --panel 2 --plot-size 480,384 --dpi 300"));
    let png = shell.read("f.png");
    assert_eq!(
        [16, 20].map(|at| u32::from_be_bytes(png[at..at + 4].try_into().unwrap())),
        [1500, 1200]
    );
    assert!(
        String::from_utf8(shell.run(&format!("{command} --panel 3")).stderr)
            .unwrap()
            .contains("the figure has 2")
    );
}

#[test]
fn a_command_that_would_keep_nothing_says_so() {
    let shell = Shell::new();
    let warns = |arguments: &str| {
        let output = shell.run(&format!("{arguments} reversal --window 0.2,0.6"));
        assert!(output.status.success());
        String::from_utf8_lossy(&output.stderr).contains("saved without")
    };
    assert!(warns("export") && warns("fit-decoder --label context"));
    assert!(!warns("export --npy activity.npy") && !warns("export --out binned"));
    let weights = "decode --label context --nulls 0 --weights";
    assert!(warns(weights) && !warns(&format!("{weights} --npz weights.npz")));
}
