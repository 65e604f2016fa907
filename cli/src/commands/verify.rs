//! `amlx verify` verifies the signatures of a package.

use std::path::PathBuf;
use std::time::SystemTime;

use amlx::Result;
use amlx::signature::{Integrity, Signature, Trust, Verification, VerifyOptions};
use amlx_report::signatures::{NO_REVOCATION, facts};
use amlx_report::text::{safe, shown};
use amlx_report::{command_line, json};
use clap::{ArgGroup, Args};

use crate::arguments::TextOrJson;
use crate::console::{Console, Tone};
use crate::input::Input;
use crate::session::{Session, Status};

/// The most lines for changed parts, and for parts that a signature leaves out.
const LINES_SHOWN: usize = 10;

/// Verify that a signed container is unchanged, and show who signed it
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("question").required(true).args(["trust", "integrity_only"]), after_help = "Examples:
  amlx verify plant.amlx --trust supplier.pem
  amlx verify plant.amlx --trust trusted/ --format json
  amlx verify --integrity-only shell.aasx        Any OPC package; does not check who signed

The exit status is 0 only if there is a signature and all signatures are intact.
With --trust, trusted signers must also have signed every part and relationship.
Revocation is not checked.")]
pub struct Verify {
    /// The container, or - for standard input
    file: PathBuf,
    /// Trust this certificate and all that it has issued. For a folder, trust each certificate in it
    #[arg(long, value_name = "CERT")]
    trust: Vec<PathBuf>,
    /// Check only that the signed content is unchanged
    #[arg(long)]
    integrity_only: bool,
    /// Pass even if trusted signers have not signed all parts and relationships
    #[arg(long, conflicts_with = "integrity_only")]
    allow_unsigned_parts: bool,
    /// The day or time at which the certificates must be valid, such as 2026-01-31 [default: now]
    #[arg(long, value_name = "TIME", conflicts_with = "integrity_only", value_parser = Trust::parse_time)]
    at: Option<SystemTime>,
    /// List every change, and everything that is not signed
    #[arg(long)]
    all: bool,
    /// The format of the result
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

impl Verify {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        let label = self.file.display().to_string();
        let outcome = self.verify(session);
        if self.format == TextOrJson::Json {
            session.out.text(&json::verification(&label, outcome.as_ref(), command_line));
        }
        let verification = outcome?;
        if self.format == TextOrJson::Text && !(session.quiet && verification.passed()) {
            self.print(&mut session.out, &label, &verification);
        }
        Ok(Status::faulty_if(!verification.passed()))
    }

    fn verify(&self, session: &Session) -> Result<Verification> {
        let options = self.options()?.allow_unsigned_parts(self.allow_unsigned_parts);
        let input = Input::single(&self.file, &session.limits)?;
        amlx::verify(input.source, &options, &session.read_options())
    }

    /// Returns the options, with the certificates that `--trust` names.
    fn options(&self) -> Result<VerifyOptions> {
        if self.integrity_only {
            return Ok(VerifyOptions::integrity_only());
        }
        let mut certificates = Vec::new();
        for path in &self.trust {
            certificates.extend(Trust::read(path)?);
        }
        let time = self.at.unwrap_or_else(SystemTime::now);
        Ok(VerifyOptions::trusting(Trust::new(certificates, time)))
    }

    fn print(&self, console: &mut Console, label: &str, verification: &Verification) {
        let max_lines = if self.all { usize::MAX } else { LINES_SHOWN };
        for signature in verification.signatures() {
            print_signature(console, signature, max_lines);
        }
        let is_fully_signed =
            verification.left_out_by_trusted().is_some_and(|left_out| left_out.is_empty());
        let ending = match verification.failure() {
            Some(failure) => {
                console.paint(Tone::Error, format!("failed: {}", failure.worded(command_line)))
            }
            None if self.integrity_only => {
                "the signed content is intact; the signer was not checked".to_owned()
            }
            None if is_fully_signed => format!(
                "{}. {NO_REVOCATION}",
                console.paint(Tone::Good, "intact, and completely signed by a trusted signer")
            ),
            None => format!("intact, and partly signed by a trusted signer. {NO_REVOCATION}"),
        };
        console.line(format_args!("{}: {ending}", safe(label)));
    }
}

fn print_signature(console: &mut Console, signature: &Signature, max_lines: usize) {
    console.line(console.paint(Tone::Strong, format_args!("signature {}", shown(&signature.part))));
    for (term, lines) in facts(signature, max_lines, command_line) {
        for (index, line) in lines.iter().enumerate() {
            let term = if index == 0 { term } else { "" };
            let mut text = safe(line).into_owned();
            if term == "integrity" && signature.integrity() != Integrity::Intact {
                text = console.paint(Tone::Error, text);
            }
            console.line(format_args!("  {term:<10} {text}"));
        }
    }
    console.line("");
}
