//! The paper's analyses of a user's recording.

use neurogeom_core::Value;
use neurogeom_core::rsa::{Rsa, Stretching};
use neurogeom_examples::{Result, UserRecording, say};
use neurogeom_spike::TimingRsa;

pub(crate) fn analyse(recording: &UserRecording<3>) -> Result {
    let ((spikes, window), [task, first, second]) = (recording.spikes()?, &recording.variables);
    let (task, relevant) = task.split_once('=').ok_or("write the task as VAR=VALUE")?;
    let relevant = Value::parse(relevant);
    let analysis = Stretching::of(first, second);

    let counts = spikes.count(window)?;
    let of_rates = analysis.test_trials(&counts, task, &relevant, &Rsa::by([first, second]))?;
    say!("Weight on the relevant feature in spike counts, against shuffled trials:\n{of_rates}\n");
    let timing = TimingRsa::by([first, second]);
    let of_timing = timing.test_stretching(&analysis, spikes, window, task, &relevant)?;
    say!("The same by the ISI-distance:\n{of_timing}\n");

    let windows = window.bins(window.duration() / 5.0, window.duration() / 25.0)?;
    let in_task = |is_first: bool| -> Result<_> {
        let trials =
            spikes.filter_trials(|trial| (trial.get(task) == Some(&relevant)) == is_first)?;
        Ok(timing.run_over_time(&trials, &windows)?)
    };
    say!("In windows a fifth as long as the whole:");
    say!("{}\n", crate::areas::measures(spikes, [first, second], &windows)?);
    say!("{}", analysis.over_time(&in_task(true)?, &in_task(false)?)?);
    Ok(())
}
