use crate::support::{Shell, list, npy, number, numbers};

#[test]
fn a_trained_network_is_recorded_and_decoded() {
    let shell = Shell::new();
    let trained = shell.json("train xor --dt 0.02 --out net.safetensors");
    assert!(number(&trained["accuracy"]) > 0.95);
    assert_eq!(list(&trained["loss"]).len(), 1000);
    shell.text("simulate net.safetensors --trials 160 --out rec");
    for told in ["", "--time-axis -0.5,0.1"] {
        let late = shell.json(&format!("decode rec --label xor --nulls 0 --window 1,1.5 {told}"));
        assert_eq!(list(&late["accuracy"]).len(), 5);
    }
    let accuracy = numbers(&shell.json("decode rec --label xor --nulls 0")["accuracy"]);
    assert!(accuracy[2] < 0.65 && accuracy[19] > 0.95, "{accuracy:?}");
    shell.assert_refused("simulate net.safetensors --out rec", "not empty");
    shell.assert_refused("simulate net.safetensors --bin 0.3", "equal bins");
    shell.assert_refused("simulate net.safetensors --silence 50", "silenced unit");
    assert!(shell.plot("simulate net.safetensors").contains("activity"));
}

#[test]
fn resuming_gives_the_same_losses_on_any_number_of_threads() {
    let shell = Shell::new();
    let whole = shell.json("train go-nogo --units 100 --iterations 20 --seed 3 --threads 1");
    shell.text("train go-nogo --units 100 --iterations 8 --seed 3 --out net.safetensors");
    let resumed = shell.json("train --resume net.safetensors --iterations 20 --threads 3");
    assert_eq!((&whole["loss"], &whole["accuracy"]), (&resumed["loss"], &resumed["accuracy"]));
    shell.assert_refused("train --resume net.safetensors --noise 1", "--resume takes the task");
    assert!(shell.plot("train match --iterations 3").contains("loss"));
}

#[test]
fn a_simulated_recording_has_round_bin_edges() {
    let shell = Shell::new();
    shell.text("train go-nogo --units 8 --iterations 2 --out net.safetensors");
    shell.text("simulate net.safetensors --trials 16 --out rec");
    assert!(shell.text("info rec").contains("from 0 to 0.35 s"));
}

#[test]
fn bad_options_and_files_are_refused() {
    let shell = Shell::new();
    shell.write("bad.safetensors", "hello");
    shell.assert_refused("simulate bad.safetensors", "not a safetensors file");
    shell.assert_refused("train xor --units 0", "number of units");
    shell.assert_refused("train xor --dt 0.2", "time constant");
    shell.assert_refused("train xor --noise -1", "noise");
    shell.assert_refused("train xor --rank 99", "rank");
    shell.assert_refused("train xor --units 9000000", "number of weights");
    shell.assert_refused("train xor --dt 0.02 --learning-rate 1000", "diverged at iteration");
}

#[test]
fn areas_dales_law_and_initial_states_go_together_and_a_cut_parts_the_areas() {
    let shell = Shell::new();
    let wiring =
        "--areas A1:20,PFC:20:2 --projections A1:PFC:2 --inputs-into A1 --outputs-from PFC";
    let train = format!(
        "train decision {wiring} --dale 0.8 --nonlinearity shifted-tanh --initial-state --batch 48 --learning-rate 0.01"
    );
    assert!(
        number(&shell.json(&format!("{train} --iterations 400 --out net.safetensors"))["accuracy"])
            > 0.9
    );
    assert!(number(&shell.json("simulate net.safetensors --cut A1:PFC")["accuracy"]) < 0.6);
    shell.text(&format!("{train} --iterations 400 --out again.safetensors --threads 1"));
    assert_eq!(shell.read("net.safetensors"), shell.read("again.safetensors"));
    shell.assert_refused("simulate net.safetensors --cut PFC:A1", "A1 to PFC");
    shell.assert_refused("train decision --areas A1:5,PFC --projections A1:PFC:1", "NAME:UNITS");
    shell.assert_refused("train decision --projections A1:PFC:1", "needs --areas");
    shell.assert_refused("train decisions", "or a file of arrays");
}

#[test]
fn each_network_of_a_sweep_is_the_one_that_its_options_give_alone() {
    let shell = Shell::new();
    let train = "train decision --iterations 4 --batch 16";
    let swept = shell.json(&format!(
        "{train} --sweep units=3,5 --sweep noise=0,0.2 --seeds 2 --out net.safetensors"
    ));
    assert_eq!(
        (list(&swept["sweep"]).len(), &swept["sweep"][5]["setting"]),
        (8, &"units=5, noise=0".into())
    );
    let alone = shell.json(&format!("{train} --units 5 --noise 0 --seed 1"));
    assert_eq!(
        (&swept["sweep"][5]["loss"], &swept["sweep"][5]["accuracy"]),
        (&alone["loss"][3], &alone["accuracy"])
    );
    assert_eq!(
        shell.json("train --resume net-6.safetensors --iterations 5")["loss"][3],
        alone["loss"][3]
    );
    shell.assert_refused(&format!("{train} --sweep size=3,5"), "cannot vary `size`");
    shell.assert_refused(&format!("{train} --sweep units=3,many"), "whole number");
}

#[test]
fn a_fitted_network_is_simulated_and_analysed_like_any_other() {
    let shell = Shell::new();
    let signs = (0..4).flat_map(|condition| [[condition / 2, condition % 2]; 4]).flatten();
    shell.write(
        "inputs.npy",
        npy(&[4, 4, 2], &signs.map(|bit| f64::from(bit) - 0.5).collect::<Vec<_>>()),
    );
    let fit = "fit-network reversal --window 0.2,0.6 --bin 0.1 --inputs inputs.npy --folds 4 --components 2 \
     --iterations 20";
    let fitted = shell.json(&format!("{fit} --by context,value --out net.safetensors"));
    assert!(
        number(&fitted["baseline_r2"]) > 0.5 && number(&fitted["r2"]) < number(&fitted["ceiling"]),
        "{fitted}"
    );
    shell.text("simulate net.safetensors --trials 8 --out rec");
    assert_eq!(list(&shell.json("rdm rec --by context,value")["conditions"]).len(), 4);
    assert!(
        !list(&shell.json("dynamics net.safetensors --input 0.5,-0.5")["fixed_points"]).is_empty()
    );
    shell.assert_refused("dynamics net.safetensors --input 1", "2 channels");
    shell.assert_refused(&format!("{fit} --by context"), "one for each combination of context");
}
