//! A private key with its certificates.

use std::fmt;
use std::sync::Arc;
use std::time::SystemTime;

use amlx_text::quoted;
use p256::ecdsa::signature::hazmat::PrehashSigner;
use sha2::{Sha256, Sha512};
use x509_cert::der::DateTime;

use super::{Certificate, KeyKind, MOST_CERTIFICATES, Method, Presented, Scheme, Trust};
use crate::signature::Hash;
use crate::{Content, Error, Result};

#[cfg_attr(not(feature = "signing"), expect(dead_code, reason = "only `key_file` makes keys"))]
pub(super) enum PrivateKey {
    Rsa(Box<rsa::PrivateKey>),
    P256(p256::ecdsa::SigningKey),
    P384(p384::ecdsa::SigningKey),
    P521(p521::ecdsa::SigningKey),
}

/// Who signs, and when. Nothing gives out the key.
#[derive(Clone)]
pub struct Signer {
    pub(super) key: Arc<PrivateKey>,
    pub(super) kind: KeyKind,
    /// The signer's first.
    pub(super) chain: Vec<Certificate>,
    pub(super) time: SystemTime,
    /// The size and digest of each file that gives the key away.
    pub(super) secrets: Vec<(u64, Vec<u8>)>,
}

impl Signer {
    /// Sets the time that signatures claim.
    #[must_use]
    pub fn at(self, time: SystemTime) -> Self {
        Self { time, ..self }
    }

    /// Makes [`is_secret`](Self::is_secret) know a further file, such as the one with the password.
    #[must_use]
    pub fn keeping_secret(mut self, file: &[u8]) -> Self {
        self.secrets.extend((!file.is_empty()).then(|| (file.len() as u64, Hash::Sha256.of(file))));
        self
    }

    /// Whether `content` is the file that the key was read from, or a copy of it. That must not be handed on.
    pub fn is_secret(&self, content: &Content) -> Result<bool> {
        for (size, digest) in &self.secrets {
            if content.size() == *size && content.fingerprint()? == *digest {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `content` is a key file that holds this very key without a password, in any form.
    pub fn is_key_in(&self, content: &Content) -> Result<bool> {
        const LARGEST_KEY_FILE: u64 = 1 << 20;
        Ok(content.size() <= LARGEST_KEY_FILE && self.fits_key_file(&content.to_vec()?))
    }

    #[cfg(not(feature = "signing"))]
    fn fits_key_file(&self, _: &[u8]) -> bool {
        false
    }

    /// The signer's certificate, and then any others.
    pub fn certificates(&self) -> &[Certificate] {
        &self.chain
    }

    /// Why a receiver would not trust the certificate at `time`, if that is plain already.
    pub fn caveat(&self, time: SystemTime) -> Option<String> {
        let time = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        if let Some(fault) =
            self.chain[0].fault_as_signer().or_else(|| self.chain[0].fault_of_time(time))
        {
            return Some(format!(
                "the certificate {fault}, so a receiver will not trust this signature"
            ));
        }
        let fault = self.chain[0].fault_in_a_chain()?;
        Some(format!(
            "the certificate {fault}, so a receiver has to trust it itself, and not just its issuer"
        ))
    }

    /// The [`caveat`](Self::caveat), and all else for which some receivers will refuse the signature at `time`.
    pub fn caveats(&self, time: SystemTime) -> Vec<String> {
        let mut all: Vec<String> = self.caveat(time).into_iter().collect();
        all.extend(self.caveat_of_issuers(time));
        if all.is_empty() {
            all.extend(self.caveat_of_whole_chain(time));
        }
        if self.method().scheme == Scheme::Ecdsa {
            all.push(
                "the signature uses ECDSA, so tools built on .NET will fail to verify the package, even beside \
                 another signature; they take RSA"
                    .to_owned(),
            );
        }
        all
    }

    fn caveat_of_issuers(&self, time: SystemTime) -> Option<String> {
        let time = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let (own, others) = self.chain.split_first()?;
        if self.chain.len() > MOST_CERTIFICATES {
            return Some(format!(
                "there are {} certificates, and a receiver with amlx reads the first {MOST_CERTIFICATES}; give only the signer's chain",
                self.chain.len()
            ));
        }
        // An issuer may be there twice, as it was and as it is renewed.
        let mut others = others.to_vec();
        others.sort_by_key(|other| other.fault_of_time(time).is_some());
        for issuer in own.chain(&others).into_iter().skip(1) {
            if let Some(fault) = issuer.fault_as_issuer(0).or_else(|| issuer.fault_of_time(time)) {
                return Some(format!(
                    "the issuer {} {fault}, so a receiver who relies on this chain will not trust the signature",
                    quoted(&issuer.subject())
                ));
            }
        }
        Some(format!(
            "the certificate of the issuer {} is missing, so a receiver who trusts only an authority above it will refuse the signature; give the whole chain",
            quoted(&own.missing_issuer(&others)?)
        ))
    }

    /// What verifying would say to a receiver who trusts the root, if the chain reaches one.
    fn caveat_of_whole_chain(&self, time: SystemTime) -> Option<String> {
        let (own, others) = self.chain.split_first()?;
        if own.is_self_signed() || !own.chain(others).last()?.is_self_signed() {
            return None;
        }
        let roots = others.iter().filter(|other| other.is_self_signed()).cloned().collect();
        let presented = Presented { signer: own.clone(), others: others.to_vec(), has_more: false };
        let reason = Trust::new(roots, time).judge(&presented).err()?;
        Some(format!(
            "a receiver with amlx who trusts the root of this chain will not trust the signer: {reason}"
        ))
    }

    /// The hash goes with the key as OPC 10000-84 wants it. SHA-256 and PKCS#1 v1.5 are what all verifiers know.
    pub fn method(&self) -> Method {
        let (scheme, hash) = match self.kind {
            KeyKind::Rsa(..=4096) => (Scheme::RsaPkcs1, Hash::Sha256),
            KeyKind::Rsa(_) => (Scheme::RsaPkcs1, Hash::Sha512),
            KeyKind::Ec(256) => (Scheme::Ecdsa, Hash::Sha256),
            KeyKind::Ec(384) => (Scheme::Ecdsa, Hash::Sha384),
            KeyKind::Ec(_) => (Scheme::Ecdsa, Hash::Sha512),
        };
        Method { scheme, hash }
    }

    /// As in `2026-01-31T12:00:00Z`.
    pub(in crate::signature) fn time(&self) -> Result<String> {
        let time = DateTime::from_system_time(self.time);
        Ok(time
            .map_err(|_| Error::Key("the time of signing is not between 1970 and 9999".to_owned()))?
            .to_string())
    }

    /// The signature value. It is the same for the same message, since ECDSA follows RFC 6979.
    pub(in crate::signature) fn sign(&self, message: &[u8]) -> Result<Vec<u8>> {
        let hash = self.method().hash;
        let digest = hash.of(message);
        let value = match &*self.key {
            PrivateKey::Rsa(key) if hash == Hash::Sha256 => {
                key.pkcs1v15_sign_prehash::<Sha256>(&digest).ok()
            }
            PrivateKey::Rsa(key) => key.pkcs1v15_sign_prehash::<Sha512>(&digest).ok(),
            PrivateKey::P256(key) => {
                key.sign_prehash(&digest).ok().map(|value: p256::ecdsa::Signature| value.to_vec())
            }
            PrivateKey::P384(key) => {
                key.sign_prehash(&digest).ok().map(|value: p384::ecdsa::Signature| value.to_vec())
            }
            PrivateKey::P521(key) => {
                key.sign_prehash(&digest).ok().map(|value: p521::ecdsa::Signature| value.to_vec())
            }
        };
        value.ok_or_else(|| Error::Key("the key has failed to sign".to_owned()))
    }
}

impl fmt::Debug for Signer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Signer").field("certificates", &self.chain).finish_non_exhaustive()
    }
}
