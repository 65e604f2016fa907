//! Puts remedies in the terms of the command line. The command and the page both use these terms.

use amlx::{Operation, Remedy, Setting};

/// The [`Wording`](crate::Wording) of the command line. A lone flag is written bare, as in
/// `--force`. Anything longer stands in backticks, and can be typed as it is.
pub fn command_line(remedy: &Remedy) -> String {
    let mut words = Vec::new();
    if let Some(command) = command(remedy) {
        words.push(format!("amlx {command}"));
    }
    words.extend(remedy.operands().iter().map(|operand| argument(operand)));
    if let Some(flag) = flag(remedy) {
        words.push(flag);
    }
    if let Some(value) = remedy.value() {
        words.push(argument(value));
    }
    match words.as_slice() {
        [flag] if remedy.operation().is_none() => flag.clone(),
        words => format!("`{}`", words.join(" ")),
    }
}

/// Returns the command for the operation of a remedy.
fn command(remedy: &Remedy) -> Option<&'static str> {
    match remedy.operation_to_run() {
        Some(Operation::Rename) => Some("move"),
        _ => remedy.operation(),
    }
}

/// Returns the flag for the option of a remedy. Most flags have the name of their option.
fn flag(remedy: &Remedy) -> Option<String> {
    Some(match remedy.setting() {
        Some(Setting::Overwrite) => "--force".to_owned(),
        Some(Setting::OpcOnly) => "--opc".to_owned(),
        Some(Setting::Name) => "--as".to_owned(),
        Some(Setting::Recursive) => "-r".to_owned(),
        Some(Setting::Password) => "--password-file".to_owned(),
        _ => format!("--{}", remedy.option()?.replace('_', "-")),
    })
}

/// Quotes an argument for a shell, if it needs quotes.
///
/// Double quotes are the only quotes that both `sh` and `cmd.exe` know. Within them, `sh` and
/// PowerShell would still run a command that a file has put into a name. Such a name gets single
/// quotes.
fn argument(value: &str) -> String {
    let is_plain = value.chars().all(|c| c.is_alphanumeric() || "_./=-".contains(c));
    if is_plain {
        value.to_owned()
    } else if value.contains(['$', '`', '"', '!']) {
        format!("'{}'", value.replace('\'', r#"'"'"'"#))
    } else {
        format!("\"{value}\"")
    }
}
