//! The readers name their options in words. This adds the flags that the words stand for.

const FLAGS: [(&str, &str); 15] = [
    ("time unit", "--time-unit"),
    ("the sample rate", "--sample-rate"),
    ("the frame rate", "--frame-rate"),
    ("file of spike times", "--spike-times"),
    ("the signal may", "--signal"),
    ("name the axes", "--axes"),
    ("name its axes", "--axes"),
    ("axes option", "--axes"),
    ("name the axis", "--axes"),
    ("align to", "--align"),
    ("in a unit table", "--unit-table"),
    ("bytes; if it is sound", "--size-limit"),
    ("nested deeper", "--depth-limit"),
    ("the window that all trials share", "--shared-window"),
    ("assume that it was observed", "--assume-observed"),
];

/// `message`, followed by the flags that it speaks of without spelling any.
pub fn with_flags(message: &str) -> String {
    let mut flags: Vec<&str> =
        FLAGS.iter().filter(|(words, _)| message.contains(words)).map(|(_, flag)| *flag).collect();
    flags.dedup();
    if message.contains("name the one to read") || message.contains("name the field to read") {
        flags.push("`neurogeom info FILE`");
    }
    if flags.is_empty() || message.contains(" --") {
        return message.into();
    }
    format!("{message} (see {})", flags.join(", "))
}
