//! Reads the signing key and its password. No flag takes the password itself, because other users
//! and the history of the shell could see it.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use amlx::signature::{Certificate, Signer};
use amlx::{Error, Result, opc};
use clap::Args;

const PASSWORD_VARIABLE: &str = "AMLX_KEY_PASSWORD";

/// The flags that name the signing key.
#[derive(Debug, Args)]
#[command(next_help_heading = "Signing")]
pub struct Keys {
    /// Sign with this private key: PEM, or PKCS#12 (.pfx, .p12)
    #[arg(long, value_name = "KEY")]
    key: Option<PathBuf>,
    /// The certificate of the key and of its issuers, in PEM or DER [default: those in the key file]
    #[arg(long, value_name = "CERT", requires = "key")]
    cert: Vec<PathBuf>,
    /// Read the password of the key from the first line of this file [default: AMLX_KEY_PASSWORD, or a prompt]
    #[arg(long, value_name = "FILE", requires = "key")]
    password_file: Option<PathBuf>,
}

impl Keys {
    /// Fails if `output` is the key, a certificate or the password file. No output may replace an input.
    pub fn require_other_than(&self, output: Option<&Path>) -> Result<()> {
        let Some(output) = output else { return Ok(()) };
        for file in self.key.iter().chain(&self.cert).chain(&self.password_file) {
            if same_file::is_same_file(file, output).unwrap_or(false) {
                let file = file.display();
                return Err(Error::Usage(format!("{file} is both an input and the output")));
            }
        }
        Ok(())
    }

    /// Reads the key and its certificates, and asks for the password if necessary. Returns `None`
    /// without `--key`.
    pub fn signer(&self) -> Result<Option<Signer>> {
        let Some(path) = &self.key else { return Ok(None) };
        let key = read(path)?;
        let mut certificates = Vec::new();
        for path in &self.cert {
            certificates.extend(Certificate::read_all(&read(path)?).map_err(cannot_use(path))?);
        }
        let password_file = self.password_file.as_deref().map(read).transpose()?;
        let password = match &password_file {
            Some(content) => Some(first_line(content)),
            None => std::env::var(PASSWORD_VARIABLE).ok(),
        };
        let signer = match Signer::read(&key, password.as_deref(), certificates.clone()) {
            Err(opc::Error::PasswordNeeded) => {
                Signer::read(&key, Some(&prompt(path)?), certificates)
            }
            result => result,
        };
        let signer = signer.map_err(cannot_use(path))?;
        Ok(Some(signer.keeping_secret(&password_file.unwrap_or_default())))
    }
}

fn read(path: &Path) -> Result<Vec<u8>> {
    Ok(Signer::read_file(path)?)
}

/// Returns a function that adds the name of the file to an error.
fn cannot_use(path: &Path) -> impl FnOnce(opc::Error) -> Error {
    move |error| Error::Usage(format!("cannot use {}: {error}", path.display()))
}

/// Returns the first line of a text file. PowerShell writes UTF-16, and Notepad may write a byte
/// order mark.
fn first_line(file: &[u8]) -> String {
    let (text, _, _) = encoding_rs::UTF_8.decode(file);
    text.lines().next().unwrap_or_default().to_owned()
}

/// Asks for the password on the terminal.
fn prompt(key: &Path) -> Result<String> {
    if !std::io::stderr().is_terminal() {
        let key = key.display();
        return Err(Error::Usage(format!(
            "{key} is encrypted; give its password with --password-file or in {PASSWORD_VARIABLE}"
        )));
    }
    Ok(rpassword::prompt_password(format!("Password for {}: ", key.display()))?)
}
