//! Remedies in the terms of the command line, which the command and the browser page share.

use amlx::{Operation, Remedy, Setting};

/// `--force` for a bare option, and in backticks what can be typed as it stands.
pub fn command_line(remedy: &Remedy) -> String {
    let mut words = Vec::new();
    words.extend(command(remedy).map(|command| format!("amlx {command}")));
    words.extend(remedy.operands().iter().map(|operand| argument(operand)));
    words.extend(flag(remedy));
    words.extend(remedy.value().map(argument));
    match words.as_slice() {
        [flag] if remedy.operation().is_none() => flag.clone(),
        words => format!("`{}`", words.join(" ")),
    }
}

fn command(remedy: &Remedy) -> Option<&'static str> {
    match remedy.operation_to_run() {
        Some(Operation::Rename) => Some("move"),
        _ => remedy.operation(),
    }
}

/// Most flags have the name of their option.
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

/// Double quotes are the only ones that both `sh` and `cmd.exe` know. Within them `sh` and PowerShell
/// would still run what a file has put into a name, so that gets single ones.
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
