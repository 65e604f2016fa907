//! Deciding whether a signer is trusted, either directly or through a chain to a trusted certificate.

use std::path::Path;
use std::time::{Duration, SystemTime};

use amlx_text::Advice;

use super::{Certificate, path, time};
use crate::{Error, Result};

/// The extensions of the files that are read from a folder of certificates.
const EXTENSIONS: [&str; 5] = ["cer", "cert", "crt", "der", "pem"];

/// The certificates that are trusted, and the time at which they have to be valid.
///
/// The system's certificate store is never used, and revocation is not checked.
#[derive(Debug, Clone)]
pub struct Trust {
    pub(in crate::signature) certificates: Vec<Certificate>,
    pub(super) time: Duration,
}

/// The certificates that come with a signature.
pub(in crate::signature) struct PresentedCertificates {
    pub signer: Certificate,
    /// The other certificates, which may complete a chain.
    pub others: Vec<Certificate>,
    /// Whether there were too many to read them all.
    pub has_more: bool,
}

impl Trust {
    /// Trusts `certificates` at `time`, which is usually the current time. The time in a signature is only a
    /// claim, so it is not used.
    pub fn new(certificates: Vec<Certificate>, time: SystemTime) -> Self {
        Self { certificates, time: time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default() }
    }

    /// Parses a day such as `2026-01-31`, which means its start, or a time such as `2026-01-31T12:00:00Z`.
    ///
    /// Every form in which a signature may state its time is accepted, such as `2026-01-31T13:00:00.0+01:00`.
    ///
    /// # Errors
    ///
    /// Returns [`Error::Key`] if `text` has none of these forms.
    pub fn parse_time(text: &str) -> Result<SystemTime> {
        time::parse(text).ok_or_else(|| {
            Error::Key("write the time as 2026-01-31 or 2026-01-31T12:00:00Z".to_owned())
        })
    }

    /// Reads the certificates in a file, or in the files of a folder that have the extension of a certificate.
    ///
    /// Subfolders are skipped, because certificate stores keep rejected certificates there.
    ///
    /// # Errors
    ///
    /// Fails if a file or the folder cannot be read. Returns [`Error::Key`] if no certificate is found.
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
                && EXTENSIONS.iter().any(|expected| extension.eq_ignore_ascii_case(expected))
            {
                // A file without a certificate is skipped, since it may be a key. Skipping never adds trust.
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

    /// Returns the trusted certificate at the end of the signer's chain, or the reason why there is none.
    pub(in crate::signature) fn check_signer(
        &self,
        presented: &PresentedCertificates,
    ) -> Result<Certificate, Advice> {
        let trusted = self.chain_at(presented, self.time).and_then(|mut chain| chain.pop());
        trusted.ok_or_else(|| self.distrust(presented))
    }

    /// Returns a chain that is valid at `time`, from the signer to a trusted certificate. That certificate may be
    /// the signer's own.
    pub(super) fn chain_at(
        &self,
        presented: &PresentedCertificates,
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
