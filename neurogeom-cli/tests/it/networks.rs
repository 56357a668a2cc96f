use crate::support::{Shell, list, number, numbers};

#[test]
fn a_trained_network_is_recorded_and_decoded() {
    let shell = Shell::new();
    let trained = shell.json("train xor --dt 0.02 --out net.safetensors");
    assert!(number(&trained["accuracy"]) > 0.95);
    assert_eq!(list(&trained["loss"]).len(), 1000);
    assert!(
        shell
            .text("simulate net.safetensors --trials 160 --out rec")
            .contains("--time-axis -0.5,0.1")
    );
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
