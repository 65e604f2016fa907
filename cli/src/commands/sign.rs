//! `amlx sign` adds a signature to a container.

use amlx::{EditOptions, Error, Result};
use clap::Args;

use super::edit::EditFlags;
use super::outcome::Shown;
use crate::keys::Keys;
use crate::session::{Session, Status};

/// Add a signature that covers every part and relationship
#[derive(Debug, Args)]
#[command(mut_arg("key", |key| key.required(true)), after_help = "Examples:
  amlx sign plant.amlx --key key.pem --cert cert.pem
  amlx sign plant.amlx --key works.pfx -o signed.amlx      Asks for the password

The time of signing is now, or SOURCE_DATE_EPOCH if that is set.")]
pub struct Sign {
    #[command(flatten)]
    editing: EditFlags,
    /// Replace the output if it exists, or change a read-only container
    #[arg(short, long)]
    force: bool,
    /// Sign even if a document is not well-formed
    #[arg(long)]
    allow_damaged: bool,
    #[command(flatten)]
    keys: Keys,
}

impl Sign {
    pub fn run(self, session: &mut Session) -> Result<Status> {
        session.prints_json = self.editing.prints_json();
        let Some(signer) = self.keys.signer()? else {
            return Err(Error::Usage("name the key with --key".to_owned()));
        };
        self.keys.require_other_than(self.editing.output())?;
        let sign = |input, options: EditOptions| {
            let options = options.allow_damaged(self.allow_damaged).skip_model_rules(true);
            amlx::sign(input, &signer, &options)
        };
        let _printed =
            self.editing.run(session, session.read_options(), self.force, Shown::Concerns, sign)?;
        Ok(Status::Fine)
    }
}
