//! The results of verifying signatures.

use std::collections::HashSet;

use amlx_text::{Advice, Setting, advice};

use super::{Fault, LeftOut};
use crate::PartName;
use crate::signature::keys::FEWEST_STRONG_BITS;
use crate::signature::{Certificate, Hash, KeyKind, Method};

/// Whether a signature is valid for the package as it is now.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integrity {
    /// The signature value matches the certificate, and nothing that the signature covers has changed.
    Intact,
    /// Something has changed.
    Broken,
    /// The signature cannot be verified. This counts as a failure.
    Unverifiable,
}

impl Integrity {
    /// Returns the name of the variant in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Intact => "intact",
            Self::Broken => "broken",
            Self::Unverifiable => "unverifiable",
        }
    }
}

/// Whether a signer is who its certificate claims.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignerTrust {
    /// No trusted certificates were given.
    NotChecked,
    /// The signer is trusted through this certificate, which is the signer's own or the end of a chain.
    Trusted(Certificate),
    /// The signer is not trusted, for this reason.
    Untrusted(String),
}

/// Who has made a signature, how, and what it covers. All of this has been verified with the signer's key.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SignatureDetails {
    /// The certificate whose key has signed.
    pub signer: Certificate,
    /// The other certificates that came with the signature.
    pub others: Vec<Certificate>,
    /// When the signer claims to have signed.
    pub time: Option<String>,
    /// The signature method.
    pub method: Method,
    /// The kind and size of the signer's key.
    pub key: KeyKind,
    /// The weakest hash function among all digests of the signature.
    pub weakest_hash: Hash,
    /// The parts and relationships parts that the signature names.
    pub covered: HashSet<PartName>,
    /// The parts and relationships that the signature leaves out.
    pub left_out: LeftOut,
    /// Whether the signer is trusted.
    pub trust: SignerTrust,
    /// The reason of [`SignerTrust::Untrusted`], with its remedies as data.
    pub distrust: Option<Advice>,
}

impl SignatureDetails {
    /// Returns what makes the signature weak, such as `SHA-1`. The list is empty if the signature is strong.
    pub fn weaknesses(&self) -> Vec<String> {
        let mut weaknesses = Vec::new();
        if self.weakest_hash == Hash::Sha1 {
            weaknesses.push(self.weakest_hash.to_string());
        }
        if let KeyKind::Rsa(bits @ ..FEWEST_STRONG_BITS) = self.key {
            weaknesses.push(format!("a key of {bits} bits"));
        }
        weaknesses
    }
}

/// The result of verifying one signature.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Signature {
    /// The part that holds the signature.
    pub part: PartName,
    /// The reasons why the signature is not intact.
    pub faults: Vec<Fault>,
    /// The former form of [`details`](Self::details).
    #[deprecated(note = "use `details()`")]
    pub seal: Option<SignatureDetails>,
}

impl Signature {
    #[allow(deprecated, reason = "the released field holds the value")]
    pub(super) fn new(
        part: PartName,
        faults: Vec<Fault>,
        details: Option<SignatureDetails>,
    ) -> Self {
        Self { part, faults, seal: details }
    }

    /// Returns who has signed, how, and what the signature covers. Returns `None` if the signature value is not
    /// valid, since nothing in the signature can then be believed.
    #[allow(deprecated, reason = "the released field holds the value")]
    pub fn details(&self) -> Option<&SignatureDetails> {
        self.seal.as_ref()
    }

    /// Returns whether the signature is intact, broken or unverifiable.
    pub fn integrity(&self) -> Integrity {
        if self.faults.iter().any(Fault::breaks) {
            Integrity::Broken
        } else if self.faults.is_empty() && self.details().is_some() {
            Integrity::Intact
        } else {
            Integrity::Unverifiable
        }
    }

    /// Whether the signer is trusted. The signature may still be broken.
    pub fn is_trusted(&self) -> bool {
        self.details().is_some_and(|details| matches!(details.trust, SignerTrust::Trusted(_)))
    }
}

/// The signatures of a package, and whether it passes.
#[derive(Debug, Clone)]
pub struct Verification {
    signatures: Vec<Signature>,
    left_out_by_trusted: Option<LeftOut>,
    allows_unsigned_parts: bool,
}

impl Verification {
    pub(super) fn new(
        signatures: Vec<Signature>,
        left_out_by_trusted: Option<LeftOut>,
        allows_unsigned_parts: bool,
    ) -> Self {
        Self { signatures, left_out_by_trusted, allows_unsigned_parts }
    }

    /// Returns the signatures, in the order in which the origin relates them.
    pub fn signatures(&self) -> &[Signature] {
        &self.signatures
    }

    /// Returns what no intact signature of a trusted signer covers. Returns `None` if no trusted certificates
    /// were given, or if the package is not signed.
    pub fn left_out_by_trusted(&self) -> Option<&LeftOut> {
        self.left_out_by_trusted.as_ref()
    }

    /// Whether the package meets the conditions of the [options](super::VerifyOptions).
    pub fn passed(&self) -> bool {
        self.failure().is_none()
    }

    /// Returns the reason why the package does not pass, or `None` if it passes.
    pub fn failure(&self) -> Option<Advice> {
        let any_is =
            |integrity| self.signatures.iter().any(|signature| signature.integrity() == integrity);
        if self.signatures.is_empty() {
            return Some("it is not signed".into());
        }
        if any_is(Integrity::Broken) {
            return Some("a signature is broken".into());
        }
        if any_is(Integrity::Unverifiable) {
            return Some("a signature cannot be verified".into());
        }
        let left_out = self.left_out_by_trusted.as_ref()?;
        if !self.signatures.iter().any(Signature::is_trusted) {
            return Some("no signer is trusted".into());
        }
        if left_out.is_empty() || self.allows_unsigned_parts {
            return None;
        }
        Some(advice![
            "some of it is not signed by a trusted signer; ",
            Setting::AllowUnsignedParts,
            " accepts that"
        ])
    }
}
