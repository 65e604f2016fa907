//! Checks containers in a script: the exit status is 0 only if all are self-contained and free of errors.
//!
//! `cargo run -p amlx --example gate -- cell.amlx`

use std::process::ExitCode;

use amlx::{CheckOptions, Verdict, rules};

fn main() -> amlx::Result<ExitCode> {
    let options = CheckOptions::default().require(Verdict::SelfContained).allow(rules::CAEX_SCHEMA);
    let mut all_passed = true;
    for path in std::env::args().skip(1) {
        let report = amlx::check(&path, &options)?;
        for finding in report.findings() {
            // Messages quote the input, so they are printed with control characters escaped.
            println!("{path}: {}[{}]: {:?}", finding.severity(), finding.rule(), finding.message());
        }
        all_passed &= report.passed();
    }
    Ok(if all_passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
