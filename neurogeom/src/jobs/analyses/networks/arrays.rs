//! Trials from the arrays `inputs`, `targets` and `mask`.

use std::sync::Arc;

use itertools::Itertools;
use neurogeom_core::Matrix;
use neurogeom_io::{Array, Limits, Reader};
use neurogeom_rnn::task::{Batches, Loss, Timing, Trial, TrialList};
use neurogeom_stats::UserError;

use super::settings::Lesson;
use super::{LossKind, Settings};
use crate::Result;
use crate::jobs::{Contents, Context, InFile, Side};

const NAMES: [&str; 3] = ["inputs", "targets", "mask"];
/// Class numbers above this are more likely a quantity.
const MOST_CLASSES: f64 = 10_000.0;

/// Any other array with a number for each trial is a trial variable.
pub(super) struct TaskArrays(Vec<(String, Array)>);

/// What the arrays of a batch cannot say by themselves.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub(super) dt: f64,
    pub(super) outputs: usize,
    pub(super) loss: Loss,
}

impl TaskArrays {
    /// A lone array is the inputs.
    pub(super) fn read(side: &Side, context: &Context) -> Result<Self> {
        let parts = match side.contents() {
            Some(Contents::Arrays(arrays)) => return Ok(Self(arrays.clone())),
            Some(Contents::Batches(draw)) => return Ok(Self((draw.0)()?)),
            Some(_) => Vec::new(),
            None => Reader::new(side.name()).contents()?,
        };
        if parts.is_empty() {
            return Ok(Self(vec![("inputs".into(), side.array(Limits::default(), context)?)]));
        }
        let mut arrays = Vec::new();
        for (name, _) in parts {
            let mut path = side.name().as_os_str().to_owned();
            path.push(format!(":{name}"));
            match Reader::new(path).read_array() {
                Ok(array) => arrays.push((name, context.take(array))),
                Err(error) if NAMES.contains(&name.as_str()) => return Err(error.into()),
                Err(_) => {
                    context.warn(message!(File, "`{name}` is no array of numbers, and is not used"))
                }
            }
        }
        Ok(Self(arrays))
    }

    fn get(&self, name: &str) -> Option<&Array> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, array)| array)
    }

    /// A matrix of steps × channels for each trial.
    pub(super) fn inputs(&self) -> Result<Vec<Matrix>> {
        let Some(inputs) = self.get("inputs") else {
            refuse!(
                "there is no array `inputs`, only: {}",
                self.0.iter().map(|(name, _)| name).join(", ")
            )
        };
        let &[trials @ (1..), steps @ (1..), channels @ (1..)] = inputs.shape() else {
            refuse!("`inputs` must be trials x steps x channels, but is {}", shape_of(inputs))
        };
        check_finite("inputs", inputs)?;
        let trial = |index: usize| {
            Matrix::new(
                steps,
                channels,
                &inputs.values()[index * steps * channels..][..steps * channels],
            )
        };
        Ok((0..trials).map(trial).try_collect()?)
    }

    /// The number of outputs and the loss that the targets suggest, if there are any.
    pub(super) fn form(&self, dt: f64, loss: Option<LossKind>) -> Option<Form> {
        let targets = self.get("targets")?;
        let is_class = |value: &f64| value.fract() == 0.0 && (0.0..MOST_CLASSES).contains(value);
        let are_classes = targets.shape().len() == 2 && targets.values().iter().all(is_class);
        let loss = match loss {
            Some(LossKind::CrossEntropy) => Loss::CrossEntropy,
            None if are_classes => Loss::CrossEntropy,
            _ => Loss::SquaredError,
        };
        let outputs = match targets.shape() {
            &[_, _, outputs] => outputs,
            _ if are_classes && loss == Loss::CrossEntropy => {
                1 + targets.values().iter().copied().fold(1.0, f64::max) as usize
            }
            _ => 1,
        };
        Some(Form { dt, outputs, loss })
    }

    pub(super) fn trials(&self, form: Form) -> Result<Vec<Trial>> {
        let inputs = self.inputs()?;
        let (count, steps) = (inputs.len(), inputs[0].nrows());
        let timing = Timing::new(0.0, steps as f64 * form.dt, form.dt)?;
        let targets = self
            .get("targets")
            .map(|targets| Targets::new(targets, self.get("mask"), [count, steps], form));
        let targets = targets.transpose()?;
        let labels = self
            .0
            .iter()
            .filter(|(name, own)| !NAMES.contains(&name.as_str()) && own.shape() == [count]);
        let mut trials = Vec::new();
        for (index, own) in inputs.iter().enumerate() {
            let mut trial = Trial::new(timing, own.ncols(), form.outputs)?.with_inputs(own)?;
            if let Some(targets) = &targets {
                trial = trial.with_targets(&targets.values(index)?, &targets.mask(index)?)?;
            }
            trials.push(
                labels
                    .clone()
                    .fold(trial, |trial, (name, array)| trial.label(name, array.values()[index])),
            );
        }
        Ok(trials)
    }

    /// A misspelt mask must not pass unseen.
    pub(super) fn warn_of_unused(&self, context: &Context) {
        let trials = self.get("inputs").and_then(|inputs| inputs.shape().get(..1));
        for (name, array) in &self.0 {
            if !NAMES.contains(&name.as_str()) && Some(array.shape()) != trials {
                context.warn(message!(
                    File,
                    "the array `{name}` is not used; a task has `inputs`, `targets` and `mask`"
                ));
            }
        }
    }
}

/// Targets and their mask, in any of their shapes.
struct Targets<'a> {
    targets: &'a Array,
    mask: Option<&'a Array>,
    steps: usize,
    outputs: usize,
    are_classes: bool,
}

impl<'a> Targets<'a> {
    fn new(
        targets: &'a Array,
        mask: Option<&'a Array>,
        [trials, steps]: [usize; 2],
        form: Form,
    ) -> Result<Self> {
        let outputs = form.outputs;
        let are_classes = targets.shape() == [trials, steps] && form.loss == Loss::CrossEntropy;
        let fits = are_classes
            || targets.shape() == [trials, steps, outputs]
            || (outputs == 1 && targets.shape() == [trials, steps]);
        require!(
            fits,
            "`targets` is {}, but must be {trials} trials x {steps} steps x {outputs} outputs",
            shape_of(targets)
        );
        check_finite("targets", targets)?;
        let is_stray = |value: &&f64| {
            are_classes && (value.fract() != 0.0 || !(0.0..outputs as f64).contains(value))
        };
        if let Some(value) = targets.values().iter().find(is_stray) {
            refuse!(
                "`targets` has the class {value}, but the network's are 0 to {}; give a column for each class",
                outputs - 1
            );
        }
        if let Some(mask) = mask {
            let fits =
                [&[trials, steps, outputs][..], &[trials, steps, 1], &[trials, steps], &[steps]]
                    .contains(&mask.shape());
            require!(
                fits,
                "`mask` is {}, but must be {trials} trials x {steps} steps, with or without x {outputs} outputs",
                shape_of(mask)
            );
            check_finite("mask", mask)?;
        }
        Ok(Self { targets, mask, steps, outputs, are_classes })
    }

    /// An array without an axis of trials or of outputs is the same for all.
    fn at(&self, array: &Array, trial: usize, step: usize, output: usize) -> f64 {
        let row = if array.shape().len() == 1 { step } else { trial * self.steps + step };
        let width = array.shape().get(2).copied().unwrap_or(1);
        array.values()[row * width + output % width]
    }

    fn values(&self, trial: usize) -> Result<Matrix> {
        Ok(Matrix::from_fn(self.steps, self.outputs, |step, output| {
            let value = self.at(self.targets, trial, step, output);
            if self.are_classes { f64::from(value == output as f64) } else { value }
        })?)
    }

    fn mask(&self, trial: usize) -> Result<Matrix> {
        Ok(Matrix::from_fn(self.steps, self.outputs, |step, output| {
            self.mask.map_or(1.0, |mask| self.at(mask, trial, step, output))
        })?)
    }
}

fn shape_of(array: &Array) -> String {
    if array.shape().is_empty() {
        "a single number".into()
    } else {
        array.shape().iter().join(" x ")
    }
}

fn check_finite(name: &str, array: &Array) -> Result<()> {
    let Some(mut place) = array.values().iter().position(|value| !value.is_finite()) else {
        return Ok(());
    };
    let value = array.values()[place];
    let mut index = Vec::new();
    for length in array.shape().iter().rev() {
        index.insert(0, place % length);
        place /= length;
    }
    let advice =
        if name == "targets" { "; to leave a target out, make it 0 and its `mask` 0" } else { "" };
    refuse!("`{name}` has {value} at [{}]{advice}", index.iter().join(", "))
}

fn check_scored(list: &TrialList) -> Result<()> {
    let is_scored = list.tested().iter().flat_map(Trial::targets).any(|(_, weight)| weight > 0.0);
    require!(is_scored, "the `mask` is 0 in all the trials that the network would be judged on");
    Ok(())
}

/// The user's own task.
pub(super) fn lesson(side: &Side, settings: Settings, context: &Context) -> Result<Lesson> {
    /// Fewer trials are likely to be one of each condition, of which none can be spared.
    const ENOUGH_TO_HOLD_OUT: usize = 50;
    let arrays = TaskArrays::read(side, context)?;
    arrays.warn_of_unused(context);
    let Some(form) = arrays.form(settings.dt, settings.loss) else {
        refuse!("{} has no array `targets`", side.name().display())
    };
    let mut list = TrialList::new(arrays.trials(form).in_file(side.name())?, form.loss)?;
    let count = list.tested().len();
    check_scored(&list)?;
    let loss =
        if form.loss == Loss::CrossEntropy { LossKind::CrossEntropy } else { LossKind::Squared };
    let settings = Settings { loss: Some(loss), ..settings };

    if let Some(Contents::Batches(draw)) = side.contents() {
        require!(
            settings.held_out.is_none(),
            Options: "a function's first batch is held out, so ‹held-out› does not apply"
        );
        let draw = draw.clone();
        let next = move || -> neurogeom_rnn::Result<Vec<Trial>> {
            TaskArrays((draw.0)()?).trials(form).map_err(|error| UserError::new(error).into())
        };
        return Ok(Lesson {
            settings,
            task: Arc::new(Batches::new(next, list)),
            tested: count,
            are_fresh: true,
        });
    }
    let share = settings.held_out.unwrap_or(if count < ENOUGH_TO_HOLD_OUT { 0.0 } else { 0.1 });
    if share > 0.0 {
        list = list.hold_out(
            (share * count as f64).round() as usize,
            settings.split_seed.unwrap_or(settings.seed),
        )?;
    }
    check_scored(&list)?;
    let settings = Settings { held_out: Some(share), ..settings };
    Ok(Lesson {
        settings,
        tested: list.tested().len(),
        task: Arc::new(list),
        are_fresh: share > 0.0,
    })
}
