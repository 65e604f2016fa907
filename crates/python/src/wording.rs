//! Words remedies in the terms of Python.

use amlx::{Operation, Remedy, Setting};

/// Returns a remedy such as `allow_missing=True` or `amlx.repair(search="DIR")`, in backticks.
pub fn word(remedy: &Remedy) -> String {
    let mut arguments: Vec<String> =
        remedy.operands().iter().map(|operand| literal(operand)).collect();
    arguments.extend(remedy.setting().map(|setting| keyword(setting, remedy.value())));
    let arguments = arguments.join(", ");
    match (remedy.operation_to_run(), remedy.setting()) {
        (Some(Operation::Check), Some(Setting::Recursive)) => "`amlx.find_containers()`".to_owned(),
        (Some(Operation::Check), Some(Setting::All)) => "`amlx.check().findings`".to_owned(),
        (Some(Operation::Rename), _) => "`amlx.move()`".to_owned(),
        (Some(operation), _) => format!("`amlx.{}({arguments})`", operation.name()),
        (None, _) => format!("`{arguments}`"),
    }
}

fn keyword(setting: Setting, value: Option<&str>) -> String {
    let name = setting.name();
    let Some(value) = value else {
        return if setting.is_switch() { format!("{name}=True") } else { name.to_owned() };
    };
    match value.rsplit_once('=') {
        Some((prefix, folder)) if setting == Setting::Map => {
            format!("map={{{}: {}}}", literal(prefix), literal(folder))
        }
        _ => format!("{name}={}", literal(value)),
    }
}

fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
