//! The `amlx` command.

fn main() -> std::process::ExitCode {
    amlx_cli::run(std::env::args_os().collect()).into()
}
