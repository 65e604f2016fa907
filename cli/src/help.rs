//! Parses the command line, and adds the help topic `amlx help limits`.
//!
//! Every command takes the limit flags, but few users need them. So only the topic explains them. `amlx help
//! COMMAND` points to it. `amlx COMMAND --help` also gives their bare names, because scripts look there to see whether a flag exists.

use std::ffi::OsString;
use std::io::Write;

use amlx::Limit;
use clap::error::ErrorKind;
use clap::{Args, Command, CommandFactory, FromArgMatches};

use crate::arguments::LimitFlags;
use crate::commands::Cli;

const POINTER_TO_LIMITS: &str = "For the flags that set limits, see `amlx help limits`.";
const NAMES_OF_LIMITS: &str = "Limits, which `amlx help limits` explains:";

const ABOUT_LIMITS: &str = "\
Limits protect you from very large or malicious input. Every command takes these flags.
Each flag sets a maximum. If the input is above it, amlx stops and names the flag, unless its line says otherwise.
A SIZE is a number of bytes. It may end in K, M, G or T, which are powers of 1024.

{options}

Example:
  amlx check plant.amlx --max-part-size 32G";

/// Parses `arguments`. If they ask for help or are invalid, prints the help or the error, and
/// returns the exit status.
pub fn parse_or_print(arguments: &[OsString]) -> Result<Cli, u8> {
    let help_or_error = match parse(arguments) {
        Ok(parsed) => return Ok(parsed),
        Err(help_or_error) => help_or_error,
    };
    // If the help cannot be printed, there is no better place to report that.
    let status = if asks_for_limits(arguments, &help_or_error) {
        _ = limits_topic().print_help();
        0
    } else {
        _ = help_or_error.print();
        help_or_error.exit_code() as u8
    };
    _ = std::io::stdout().flush();
    Err(status)
}

fn parse(arguments: &[OsString]) -> Result<Cli, clap::Error> {
    let names: Vec<&str> = Limit::ALL.iter().map(|limit| limit.flag()).collect();
    let list = format!("{NAMES_OF_LIMITS}\n  {}", names.join("\n  "));
    let lists_names = arguments.iter().any(|argument| argument == "--help");
    let closing_text = if lists_names { &list } else { POINTER_TO_LIMITS };
    let mut program = with_closing_text(Cli::command(), POINTER_TO_LIMITS)
        .mut_subcommands(|command| with_closing_text(command, closing_text));
    let mut matches = program.try_get_matches_from_mut(arguments)?;
    Cli::from_arg_matches_mut(&mut matches).map_err(|error| error.format(&mut program))
}

/// Appends a text to the long help of `command`, below its examples.
fn with_closing_text(command: Command, text: &str) -> Command {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    command.after_long_help(format!("{examples}\n\n{text}"))
}

/// Returns whether the user typed `help limits`. clap rejects that, because `limits` is not a command.
fn asks_for_limits(arguments: &[OsString], error: &clap::Error) -> bool {
    error.kind() == ErrorKind::InvalidSubcommand
        && arguments.ends_with(&["help".into(), "limits".into()])
}

/// Returns a command whose help is the text of `amlx help limits`.
fn limits_topic() -> Command {
    LimitFlags::augment_args(Command::new("amlx"))
        .mut_args(|flag| flag.hide_short_help(false).hide_long_help(false))
        .disable_help_flag(true)
        .max_term_width(110)
        .help_template(ABOUT_LIMITS)
}
