//! What verifying has shown.

use std::collections::HashSet;

use amlx_text::{Advice, Setting, advice};

use super::{Fault, LeftOut};
use crate::PartName;
use crate::signature::keys::FEWEST_STRONG_BITS;
use crate::signature::{Certificate, Hash, KeyKind, Method};

/// Whether a signature holds for the package as it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integrity {
    /// Its value fits its certificate, and all that it covers is as it was.
    Intact,
    /// Something has changed.
    Broken,
    /// It cannot be told, and counts as failure.
    Unverifiable,
}

impl Integrity {
    /// The name in lower case.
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
    /// By this certificate, which is the signer's own or the end of a chain.
    Trusted(Certificate),
    /// For this reason.
    Untrusted(String),
}

/// What the key of a signature vouches for. All of it has been verified against that key.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Seal {
    /// The certificate whose key has signed.
    pub signer: Certificate,
    /// The further certificates that came with it.
    pub others: Vec<Certificate>,
    /// When the signer claims to have signed.
    pub time: Option<String>,
    /// How it was signed.
    pub method: Method,
    /// With what.
    pub key: KeyKind,
    /// Among all its digests.
    pub weakest_hash: Hash,
    /// The parts and relationships parts that it names.
    pub covered: HashSet<PartName>,
    /// What it leaves out.
    pub left_out: LeftOut,
    /// Whether the signer is trusted.
    pub trust: SignerTrust,
    /// The reason of [`SignerTrust::Untrusted`], with its remedies as data.
    pub distrust: Option<Advice>,
}

impl Seal {
    /// What makes it weak, such as `SHA-1`; nothing if it is strong.
    pub fn weaknesses(&self) -> Vec<String> {
        let mut all = Vec::new();
        if self.weakest_hash == Hash::Sha1 {
            all.push(self.weakest_hash.to_string());
        }
        if let KeyKind::Rsa(bits @ ..FEWEST_STRONG_BITS) = self.key {
            all.push(format!("a key of {bits} bits"));
        }
        all
    }
}

/// One signature.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Signature {
    /// The part that holds it.
    pub part: PartName,
    /// Why it is not intact.
    pub faults: Vec<Fault>,
    /// `None` if its value does not hold, so that nothing in it can be believed.
    pub seal: Option<Seal>,
}

impl Signature {
    /// Whether it holds.
    pub fn integrity(&self) -> Integrity {
        if self.faults.iter().any(Fault::breaks) {
            Integrity::Broken
        } else if self.faults.is_empty() && self.seal.is_some() {
            Integrity::Intact
        } else {
            Integrity::Unverifiable
        }
    }

    /// Whether its signer is trusted. It may be broken all the same.
    pub fn is_trusted(&self) -> bool {
        self.seal.as_ref().is_some_and(|seal| matches!(seal.trust, SignerTrust::Trusted(_)))
    }
}

/// The signatures of a package, and whether it passes.
#[derive(Debug, Clone)]
pub struct Verification {
    signatures: Vec<Signature>,
    untrusted: Option<LeftOut>,
    allows_unsigned_parts: bool,
}

impl Verification {
    pub(super) fn new(
        signatures: Vec<Signature>,
        untrusted: Option<LeftOut>,
        allows_unsigned_parts: bool,
    ) -> Self {
        Self { signatures, untrusted, allows_unsigned_parts }
    }

    /// In the order in which the origin relates them.
    pub fn signatures(&self) -> &[Signature] {
        &self.signatures
    }

    /// What no intact signature of a trusted signer covers; `None` if trust was not asked about or nothing is signed.
    pub fn left_out_by_trusted(&self) -> Option<&LeftOut> {
        self.untrusted.as_ref()
    }

    /// Whether it meets the options.
    pub fn passed(&self) -> bool {
        self.failure().is_none()
    }

    /// Why it does not.
    pub fn failure(&self) -> Option<Advice> {
        let any_is = |integrity| self.signatures.iter().any(|one| one.integrity() == integrity);
        if self.signatures.is_empty() {
            return Some("it is not signed".into());
        }
        if any_is(Integrity::Broken) {
            return Some("a signature is broken".into());
        }
        if any_is(Integrity::Unverifiable) {
            return Some("a signature cannot be verified".into());
        }
        let untrusted = self.untrusted.as_ref()?;
        if !self.signatures.iter().any(Signature::is_trusted) {
            return Some("no signer is trusted".into());
        }
        (!untrusted.is_empty() && !self.allows_unsigned_parts).then(|| {
            advice![
                "trusted signers do not cover all of it; ",
                Setting::AllowUnsignedParts,
                " accepts that"
            ]
        })
    }
}
