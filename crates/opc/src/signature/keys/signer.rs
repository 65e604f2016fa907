//! The signer: a private key with its certificates, and warnings about how receivers will treat them.

use std::fmt;
use std::sync::Arc;
use std::time::SystemTime;

use amlx_text::quoted;
use p256::ecdsa::signature::hazmat::PrehashSigner;
use sha2::{Sha256, Sha512};
use x509_cert::der::DateTime;

use super::{
    Certificate, KeyKind, MOST_CERTIFICATES, Method, PresentedCertificates, Scheme, Trust,
};
use crate::signature::Hash;
use crate::{Content, Error, Result};

/// A private key of one of the supported kinds.
#[cfg_attr(not(feature = "signing"), expect(dead_code, reason = "only `key_file` makes keys"))]
pub(super) enum PrivateKey {
    Rsa(Box<rsa::PrivateKey>),
    P256(p256::ecdsa::SigningKey),
    P384(p384::ecdsa::SigningKey),
    P521(p521::ecdsa::SigningKey),
}

/// A private key, its certificates and the time of signing. No method reveals the key.
///
/// The [module's documentation](crate::signature) has an example.
#[derive(Clone)]
pub struct Signer {
    pub(super) key: Arc<PrivateKey>,
    pub(super) kind: KeyKind,
    /// The certificates, with the signer's first.
    pub(super) chain: Vec<Certificate>,
    pub(super) time: SystemTime,
    /// The size and digest of each file that would reveal the key.
    pub(super) secrets: Vec<(u64, Vec<u8>)>,
}

impl Signer {
    /// Sets the time that signatures claim.
    #[must_use]
    pub fn at(self, time: SystemTime) -> Self {
        Self { time, ..self }
    }

    /// Adds a file that [`is_secret`](Self::is_secret) is to recognise, such as the file with the password.
    #[must_use]
    pub fn keeping_secret(mut self, file: &[u8]) -> Self {
        if !file.is_empty() {
            self.secrets.push((file.len() as u64, Hash::Sha256.of(file)));
        }
        self
    }

    /// Whether `content` is the file that the key was read from, or a copy of it. Such a file must not be
    /// put into a package.
    ///
    /// # Errors
    ///
    /// Fails if `content` cannot be read.
    pub fn is_secret(&self, content: &Content) -> Result<bool> {
        for (size, digest) in &self.secrets {
            if content.size() == *size && content.fingerprint()? == *digest {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `content` is a key file that holds this key without a password, in any format.
    ///
    /// # Errors
    ///
    /// Fails if `content` cannot be read.
    pub fn is_key_in(&self, content: &Content) -> Result<bool> {
        const LARGEST_KEY_FILE: u64 = 1 << 20;
        Ok(content.size() <= LARGEST_KEY_FILE && self.fits_key_file(&content.to_vec()?))
    }

    #[cfg(not(feature = "signing"))]
    fn fits_key_file(&self, _: &[u8]) -> bool {
        false
    }

    /// Returns the signer's certificate, followed by any others.
    pub fn certificates(&self) -> &[Certificate] {
        &self.chain
    }

    /// Returns the reason why a receiver would not trust the signer's certificate at `time`, if the certificate
    /// alone shows one.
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
            "the certificate {fault}, so a receiver has to trust it directly; trusting its issuer is not enough"
        ))
    }

    /// Returns the [`caveat`](Self::caveat), and all other reasons why some receivers will refuse the signature at `time`.
    pub fn caveats(&self, time: SystemTime) -> Vec<String> {
        let mut caveats = Vec::new();
        if let Some(caveat) = self.caveat(time) {
            caveats.push(caveat);
        }
        if let Some(caveat) = self.caveat_of_issuers(time) {
            caveats.push(caveat);
        }
        if caveats.is_empty()
            && let Some(caveat) = self.caveat_of_whole_chain(time)
        {
            caveats.push(caveat);
        }
        if self.method().scheme == Scheme::Ecdsa {
            caveats.push(
                "the signature uses ECDSA, so tools built on .NET will fail to verify the package, even if it also has \
                 another signature; these tools need RSA"
                    .to_owned(),
            );
        }
        caveats
    }

    /// Warns if there are too many certificates, or if an issuer is unfit or missing.
    fn caveat_of_issuers(&self, time: SystemTime) -> Option<String> {
        let time = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let (signer, others) = self.chain.split_first()?;
        if self.chain.len() > MOST_CERTIFICATES {
            return Some(format!(
                "there are {} certificates, but amlx reads only the first {MOST_CERTIFICATES}; give only the signer's chain",
                self.chain.len()
            ));
        }
        // An issuer may be there twice, expired and renewed. The valid certificate is tried first.
        let mut others = others.to_vec();
        others.sort_by_key(|other| other.fault_of_time(time).is_some());
        for issuer in signer.chain(&others).into_iter().skip(1) {
            if let Some(fault) = issuer.fault_as_issuer(0).or_else(|| issuer.fault_of_time(time)) {
                return Some(format!(
                    "the issuer {} {fault}, so a receiver who relies on this chain will not trust the signature",
                    quoted(&issuer.subject())
                ));
            }
        }
        Some(format!(
            "the certificate of the issuer {} is missing, so a receiver who trusts only an authority above it will refuse the signature; give the whole chain",
            quoted(&signer.missing_issuer(&others)?)
        ))
    }

    /// If the chain reaches a root, verifies it as a receiver who trusts that root would, and warns of a failure.
    fn caveat_of_whole_chain(&self, time: SystemTime) -> Option<String> {
        let (signer, others) = self.chain.split_first()?;
        if signer.is_self_signed() || !signer.chain(others).last()?.is_self_signed() {
            return None;
        }
        let roots = others.iter().filter(|other| other.is_self_signed()).cloned().collect();
        let presented = PresentedCertificates {
            signer: signer.clone(),
            others: others.to_vec(),
            has_more: false,
        };
        let reason = Trust::new(roots, time).check_signer(&presented).err()?;
        Some(format!(
            "amlx will not trust the signer, even if the receiver trusts the root of this chain: {reason}"
        ))
    }

    /// Returns the method that this key signs with.
    ///
    /// The hash function depends on the key, as OPC 10000-84 requires. All verifiers know SHA-256 and PKCS#1 v1.5.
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

    /// Returns the time of signing, as in `2026-01-31T12:00:00Z`.
    pub(in crate::signature) fn time(&self) -> Result<String> {
        let Ok(time) = DateTime::from_system_time(self.time) else {
            return Err(Error::Key("the time of signing is not between 1970 and 9999".to_owned()));
        };
        Ok(time.to_string())
    }

    /// Returns the signature value. The same message always gives the same value, since ECDSA follows RFC 6979.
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
