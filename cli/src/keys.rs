//! The key to sign with, and where its password comes from. An argument is no such place, since
//! other users and the shell's history see it.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use amlx::signature::{Certificate, Signer};
use amlx::{Error, Result, opc};
use clap::Args;

const PASSWORD_VARIABLE: &str = "AMLX_KEY_PASSWORD";

#[derive(Debug, Args)]
#[command(next_help_heading = "Signing")]
pub struct Keys {
    /// Sign with this private key: PEM, or PKCS#12 (.pfx, .p12)
    #[arg(long, value_name = "KEY")]
    key: Option<PathBuf>,
    /// Its certificate and any issuers, in PEM or DER [default: those in the key file]
    #[arg(long, value_name = "CERT", requires = "key")]
    cert: Vec<PathBuf>,
    /// Take the key's password from the first line of a file [default: AMLX_KEY_PASSWORD, or a prompt]
    #[arg(long, value_name = "FILE", requires = "key")]
    password_file: Option<PathBuf>,
}

impl Keys {
    /// No output ever replaces a file that the run reads.
    pub fn require_other_than(&self, output: Option<&Path>) -> Result<()> {
        let mut files = self.key.iter().chain(&self.cert).chain(&self.password_file);
        match files.find(|file| {
            output.is_some_and(|output| same_file::is_same_file(file, output).unwrap_or(false))
        }) {
            Some(file) => {
                Err(Error::Usage(format!("{} is both an input and the output", file.display())))
            }
            None => Ok(()),
        }
    }

    pub fn signer(&self) -> Result<Option<Signer>> {
        let Some(path) = &self.key else { return Ok(None) };
        let key = read(path)?;
        let mut certificates = Vec::new();
        for path in &self.cert {
            certificates.extend(Certificate::read_all(&read(path)?).map_err(about(path))?);
        }
        let password_file = self.password_file.as_deref().map(read).transpose()?;
        let password = password_file
            .as_deref()
            .map(first_line)
            .or_else(|| std::env::var(PASSWORD_VARIABLE).ok());
        let signer = match Signer::read(&key, password.as_deref(), certificates.clone()) {
            Err(opc::Error::PasswordNeeded) => {
                Signer::read(&key, Some(&prompt(path)?), certificates)
            }
            read => read,
        };
        Ok(Some(signer.map_err(about(path))?.keeping_secret(&password_file.unwrap_or_default())))
    }
}

fn read(path: &Path) -> Result<Vec<u8>> {
    Ok(Signer::read_file(path)?)
}

fn about(path: &Path) -> impl FnOnce(opc::Error) -> Error {
    move |error| Error::Usage(format!("cannot use {}: {error}", path.display()))
}

/// PowerShell writes UTF-16, and Notepad may write a byte order mark.
fn first_line(file: &[u8]) -> String {
    encoding_rs::UTF_8.decode(file).0.lines().next().unwrap_or_default().to_owned()
}

fn prompt(key: &Path) -> Result<String> {
    if !std::io::stderr().is_terminal() {
        let key = key.display();
        return Err(Error::Usage(format!(
            "{key} is encrypted; give its password with --password-file or in {PASSWORD_VARIABLE}"
        )));
    }
    Ok(rpassword::prompt_password(format!("Password for {}: ", key.display()))?)
}
