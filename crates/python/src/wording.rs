//! Remedies in the terms of Python.

use amlx::Remedy;

const SWITCHES: [&str; 9] = [
    "allow_damaged",
    "allow_missing",
    "allow_unsigned_parts",
    "drop_signatures",
    "force",
    "keep_going",
    "mend",
    "opc_only",
    "overwrite",
];

/// `allow_missing=True`, or `amlx.repair(search="DIR")`, in backticks.
pub fn word(remedy: &Remedy) -> String {
    let operands = remedy.operands().iter().map(|operand| literal(operand));
    let arguments: Vec<String> =
        operands.chain(remedy.option().map(|option| argument(option, remedy.value()))).collect();
    let arguments = arguments.join(", ");
    match (remedy.operation(), remedy.option()) {
        (Some("check"), Some("recursive")) => "`amlx.find_containers()`".to_owned(),
        (Some("check"), Some("all")) => "`amlx.check().findings`".to_owned(),
        (Some("rename"), _) => "`amlx.move()`".to_owned(),
        (Some(operation), _) => format!("`amlx.{operation}({arguments})`"),
        (None, _) => format!("`{arguments}`"),
    }
}

fn argument(option: &str, value: Option<&str>) -> String {
    let Some(value) = value else {
        return if SWITCHES.contains(&option) {
            format!("{option}=True")
        } else {
            option.to_owned()
        };
    };
    match value.rsplit_once('=') {
        Some((prefix, folder)) if option == "map" => {
            format!("map={{{}: {}}}", literal(prefix), literal(folder))
        }
        _ => format!("{option}={}", literal(value)),
    }
}

fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
