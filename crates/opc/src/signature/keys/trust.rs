//! Whether a signer is trusted: by its own certificate, or by a chain to one that is.

use std::path::Path;
use std::time::{Duration, SystemTime};

use amlx_text::Advice;

use super::{Certificate, path, time};
use crate::{Error, Result};

const EXTENSIONS: [&str; 5] = ["cer", "cert", "crt", "der", "pem"];

/// The certificates that are trusted, and the time at which they have to be valid. No store of the
/// system is looked at, and revocation is not checked.
#[derive(Debug, Clone)]
pub struct Trust {
    pub(in crate::signature) certificates: Vec<Certificate>,
    pub(super) time: Duration,
}

/// The certificates that come with a signature.
pub(in crate::signature) struct Presented {
    pub signer: Certificate,
    /// These may complete a chain.
    pub others: Vec<Certificate>,
    /// Whether there were too many to read them all.
    pub has_more: bool,
}

impl Trust {
    /// `time` is usually now. The time in a signature is a mere claim, so it plays no part.
    pub fn new(certificates: Vec<Certificate>, time: SystemTime) -> Self {
        Self { certificates, time: time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default() }
    }

    /// A day such as `2026-01-31`, which stands for its start, or a time such as `2026-01-31T12:00:00Z`.
    /// Every form in which a signature may claim its time will do, such as `2026-01-31T13:00:00.0+01:00`.
    pub fn parse_time(text: &str) -> Result<SystemTime> {
        time::parse(text).ok_or_else(|| {
            Error::Key("write the time as 2026-01-31 or 2026-01-31T12:00:00Z".to_owned())
        })
    }

    /// The certificates in a file, or in the files of a folder that are named as certificates. Folders
    /// within it are passed over, since stores keep rejected certificates there.
    pub fn read(path: &Path) -> Result<Vec<Certificate>> {
        let in_file = |fault| Error::Key(format!("cannot use {}: {fault}", path.display()));
        if !path.is_dir() {
            let bytes = std::fs::read(path).map_err(Error::reading(path))?;
            return Certificate::read_all(&bytes).map_err(|error| in_file(error.to_string()));
        }
        let mut certificates = Vec::new();
        for entry in path.read_dir().map_err(Error::reading(path))? {
            let file = entry.map_err(Error::reading(path))?.path();
            let extension = file.extension().unwrap_or_default();
            if file.is_file()
                && EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
            {
                // A key may lie beside its certificate, and passing over a file can only lessen trust.
                let bytes = std::fs::read(&file).map_err(Error::reading(&file))?;
                certificates.extend(Certificate::read_all(&bytes).unwrap_or_default());
            }
        }
        if certificates.is_empty() {
            return Err(in_file(format!(
                "it holds no certificate named *.{}",
                EXTENSIONS.join(", *.")
            )));
        }
        certificates.sort_by_key(Certificate::fingerprint);
        Ok(certificates)
    }

    /// The trusted certificate that vouches for the signer, or why none does.
    pub(in crate::signature) fn judge(&self, presented: &Presented) -> Result<Certificate, Advice> {
        let voucher = self.chain_at(presented, self.time).and_then(|mut chain| chain.pop());
        voucher.ok_or_else(|| self.distrust(presented))
    }

    /// From the signer to a trusted certificate, which may be its own.
    pub(super) fn chain_at(
        &self,
        presented: &Presented,
        time: Duration,
    ) -> Option<Vec<Certificate>> {
        let signer = &presented.signer;
        if signer.fault_as_signer().is_some() || signer.fault_of_time(time).is_some() {
            return None;
        }
        if self.certificates.contains(signer) {
            return Some(vec![signer.clone()]);
        }
        if signer.is_self_signed() {
            return None;
        }
        let others: Vec<&Certificate> = presented.others.iter().collect();
        let has_issued_any = |root: &&Certificate| {
            others.iter().chain([&signer]).any(|below| below.names_as_issuer(root))
        };
        let mut roots = self.certificates.iter().filter(has_issued_any);
        roots.find_map(|root| path::build(signer, &others, root, time).ok())
    }
}
