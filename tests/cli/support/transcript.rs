//! What several runs have printed, for comparing with a snapshot.
//!
//! After a change of wording, `INSTA_UPDATE=always cargo test --workspace` writes the snapshots anew.

use std::fmt::Write;

use super::{Run, Sandbox};

#[derive(Default)]
pub struct Transcript(String);

impl Transcript {
    /// Starts a case, so that a difference shows under its name.
    pub fn case(&mut self, name: &str) {
        writeln!(self.0, "## {name}").unwrap();
    }

    /// Runs the command and notes its exit status, and each line with the stream that it came on.
    pub fn run(&mut self, sandbox: &Sandbox, arguments: &str) -> Run {
        let run = sandbox.run(arguments);
        let folder = amlx_fs::real_path(&sandbox.path("")).unwrap();
        writeln!(self.0, "$ amlx {arguments}").unwrap();
        for (stream, text) in [("out", &run.out), ("err", &run.err)] {
            for line in text.replace(folder.to_str().unwrap(), "[folder]").lines() {
                writeln!(self.0, "{}", format!("{stream}| {line}").trim_end()).unwrap();
            }
        }
        writeln!(self.0, "exit {}\n", run.code.expect("the command was killed")).unwrap();
        run
    }

    /// Compares with `tests/cli/snapshots/NAME.snap`. Windows writes paths and errors in its own way, so
    /// there only the other assertions of a test count.
    pub fn assert_matches(&self, name: &str) {
        if cfg!(windows) {
            return;
        }
        let mut settings = insta::Settings::clone_current();
        settings.set_snapshot_path("../snapshots");
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.bind(|| insta::assert_snapshot!(name, self.0));
    }
}
