//! Remedies in the terms of the command line, which the command and the browser page share.

use amlx::Remedy;

/// `--force` for a bare option, and in backticks what can be typed as it stands.
pub fn command_line(remedy: &Remedy) -> String {
    let mut words = Vec::new();
    if let Some(operation) = remedy.operation() {
        words.push(format!("amlx {}", if operation == "rename" { "move" } else { operation }));
    }
    words.extend(remedy.operands().iter().map(|operand| argument(operand)));
    words.extend(remedy.option().map(flag));
    words.extend(remedy.value().map(argument));
    match words.as_slice() {
        [flag] if remedy.operation().is_none() => flag.clone(),
        words => format!("`{}`", words.join(" ")),
    }
}

fn flag(option: &str) -> String {
    match option {
        "overwrite" => "--force".to_owned(),
        "opc_only" => "--opc".to_owned(),
        "name" => "--as".to_owned(),
        "recursive" => "-r".to_owned(),
        "password" => "--password-file".to_owned(),
        _ => format!("--{}", option.replace('_', "-")),
    }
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
