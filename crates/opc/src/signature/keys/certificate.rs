//! X.509 certificates: what they say, and what they may be used for.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use sha2::digest::const_oid::ObjectIdentifier;
use x509_cert::certificate::{CertificateInner, Raw, TbsCertificateInner, Version};
use x509_cert::der::Decode;
use x509_cert::ext::pkix::{BasicConstraints, ExtendedKeyUsage, KeyUsage};

use super::pem_text::{blocks, refuse_pkcs7};
use super::public_key::{PublicKey, RSA_FOR_PSS};
use super::{KeyKind, constraints, name};
use crate::signature::Hash;
use crate::{Error, Result};

/// The extended key usages that allow signing a package: any purpose, code, mail, documents, and Microsoft's
/// own identifier for documents.
const SIGNING_PURPOSES: [ObjectIdentifier; 5] = [
    ObjectIdentifier::new_unwrap("2.5.29.37.0"),
    ObjectIdentifier::new_unwrap("1.3.6.1.5.5.7.3.3"),
    ObjectIdentifier::new_unwrap("1.3.6.1.5.5.7.3.4"),
    ObjectIdentifier::new_unwrap("1.3.6.1.5.5.7.3.36"),
    ObjectIdentifier::new_unwrap("1.3.6.1.4.1.311.10.3.12"),
];

/// The extensions that webpki applies: key usage, alternative names, basic and name constraints,
/// revocation lists and extended key usage.
pub(super) const CRITICAL_IN_CHAINS: &[&str] =
    &["2.5.29.15", "2.5.29.17", "2.5.29.19", "2.5.29.30", "2.5.29.31", "2.5.29.37"];

/// The extensions about policies. We require no policy, so they do not restrict a directly trusted certificate.
const POLICY_EXTENSIONS: [(&str, &str); 5] = [
    ("2.5.29.32", "certificatePolicies"),
    ("2.5.29.33", "policyMappings"),
    ("2.5.29.36", "policyConstraints"),
    ("2.5.29.54", "inhibitAnyPolicy"),
    ("2.16.840.1.113730.1.1", "nsCertType"),
];

/// An X.509 certificate. Its names are only claims until it is [trusted](super::Trust).
#[derive(Clone)]
pub struct Certificate {
    der: Arc<[u8]>,
    /// The raw profile also accepts the overlong serial numbers that old certificates have.
    pub(super) parsed: Arc<CertificateInner<Raw>>,
    /// The subject and the issuer are stored in folded form, because building a chain compares them many times.
    folded_subject: Arc<str>,
    folded_issuer: Arc<str>,
}

impl Certificate {
    /// Parses one certificate in DER.
    ///
    /// # Errors
    ///
    /// Returns [`Error::Key`] if `der` is not an X.509 certificate.
    pub fn from_der(der: &[u8]) -> Result<Self> {
        let parsed = CertificateInner::<Raw>::from_der(der)
            .map_err(|_| Error::Key("it is not an X.509 certificate in PEM or DER".to_owned()))?;
        Ok(Self {
            der: der.into(),
            folded_subject: name::folded(parsed.tbs_certificate().subject()).into(),
            folded_issuer: name::folded(parsed.tbs_certificate().issuer()).into(),
            parsed: Arc::new(parsed),
        })
    }

    /// Parses all certificates of a file in PEM or DER. The result has at least one.
    ///
    /// # Errors
    ///
    /// Returns [`Error::Key`] if the file is damaged, is in PKCS#7, or holds no certificate.
    pub fn read_all(bytes: &[u8]) -> Result<Vec<Self>> {
        let blocks = if Self::from_der(bytes).is_ok() { Vec::new() } else { blocks(bytes)? };
        refuse_pkcs7(bytes, &blocks)?;
        if blocks.is_empty() {
            return Ok(vec![Self::from_der(bytes)?]);
        }
        let certificates = Self::from_pem_blocks(&blocks)?;
        if certificates.is_empty() {
            let fault = match blocks[0].tag() {
                "TRUSTED CERTIFICATE" => {
                    "it has OpenSSL's trust settings; convert it with `openssl x509 -in OLD.pem -out NEW.pem`"
                }
                label if label.ends_with("PRIVATE KEY") => {
                    "it is a private key, and holds no certificate"
                }
                _ => "it is PEM, but holds no certificate",
            };
            return Err(Error::Key(fault.to_owned()));
        }
        Ok(certificates)
    }

    /// Parses the blocks that are certificates, and skips all others.
    pub(super) fn from_pem_blocks(blocks: &[pem::Pem]) -> Result<Vec<Self>> {
        let certificates = blocks.iter().filter(|block| block.tag() == "CERTIFICATE");
        certificates.map(|block| Self::from_der(block.contents())).collect()
    }

    /// Returns the certificate in DER.
    pub fn der(&self) -> &[u8] {
        &self.der
    }

    /// Returns the name of the owner that the certificate claims, as in `CN=Works,O=Example`.
    pub fn subject(&self) -> String {
        name::printed(self.body().subject())
    }

    /// Returns the [`subject`](Self::subject), or the first alternative name if the subject is empty.
    pub fn holder(&self) -> String {
        let subject = self.subject();
        if !subject.is_empty() {
            return subject;
        }
        let alternatives = constraints::alternative_names(self);
        alternatives
            .iter()
            .find_map(name::printed_alternative)
            .unwrap_or_else(|| "(no name)".to_owned())
    }

    /// Returns the name of the issuer that the certificate claims.
    pub fn issuer(&self) -> String {
        name::printed(self.body().issuer())
    }

    /// Whether the certificate names its own subject as its issuer.
    pub fn is_self_issued(&self) -> bool {
        self.names_as_issuer(self)
    }

    /// Whether the issuer that this certificate names is the subject of `other`. No signature is verified.
    pub(super) fn names_as_issuer(&self, other: &Self) -> bool {
        self.folded_issuer == other.folded_subject
    }

    /// Returns the kind and size of the key, or `None` if the key is not supported.
    pub fn key(&self) -> Option<KeyKind> {
        Some(self.public_key()?.kind())
    }

    pub(super) fn is_restricted_to_pss(&self) -> bool {
        self.body().subject_public_key_info().algorithm.oid == RSA_FOR_PSS
    }

    /// Returns the SHA-256 digest of the certificate, in hexadecimal. Two people can compare this value, for
    /// example over the telephone.
    pub fn fingerprint(&self) -> String {
        Hash::Sha256.of(&self.der).iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// Returns the start of the validity period, as in `2026-01-31T12:00:00Z`.
    pub fn not_before(&self) -> String {
        self.body().validity().not_before.to_string()
    }

    /// Returns the end of the validity period, in the same form.
    pub fn not_after(&self) -> String {
        self.body().validity().not_after.to_string()
    }

    /// Returns the fields that the issuer has signed.
    pub(super) fn body(&self) -> &TbsCertificateInner<Raw> {
        self.parsed.tbs_certificate()
    }

    pub(in crate::signature) fn public_key(&self) -> Option<PublicKey> {
        PublicKey::of(self.body().subject_public_key_info())
    }

    /// Returns the reason why this certificate may never sign a package, if there is one.
    ///
    /// Like all `fault_` methods, this returns the end of a sentence whose subject is the certificate.
    pub(super) fn fault_as_signer(&self) -> Option<String> {
        let may_sign =
            self.key_usage_allows(|usage| usage.digital_signature() || usage.non_repudiation());
        let has_purpose = match self.body().get_extension::<ExtendedKeyUsage>() {
            Ok(Some((_, purposes))) => {
                purposes.0.iter().any(|purpose| SIGNING_PURPOSES.contains(purpose))
            }
            // Without the extension, every purpose is allowed.
            Ok(None) => true,
            Err(_) => false,
        };
        if !may_sign {
            return Some("has a key usage that does not allow signatures".to_owned());
        }
        if !has_purpose {
            return Some(
                "has an extended key usage that is not for signing documents, code or mail"
                    .to_owned(),
            );
        }
        self.fault_of_extensions()
    }

    /// Returns the reason why this certificate may not be an issuer with that many authorities below it, if
    /// there is one.
    pub(super) fn fault_as_issuer(&self, authorities_below: usize) -> Option<String> {
        let constraints =
            self.body().get_extension::<BasicConstraints>().ok().flatten().map(|(_, value)| value);
        // A root of version 1 has no extensions, so it cannot say that it is an authority.
        let is_old_root = self.body().version() == Version::V1 && self.is_self_issued();
        let most_below =
            constraints.as_ref().and_then(|constraints| constraints.path_len_constraint);
        if !is_old_root && !constraints.is_some_and(|constraints| constraints.ca) {
            return Some("is not a certificate authority".to_owned());
        }
        if !self.key_usage_allows(KeyUsage::key_cert_sign) {
            return Some("has a key usage that does not allow issuing certificates".to_owned());
        }
        if most_below.is_some_and(|most| authorities_below > most.into()) {
            return Some("has more authorities below it than its path length allows".to_owned());
        }
        self.fault_of_extensions()
    }

    /// Returns the reason why this signer cannot be trusted through a chain, although somebody else issued it.
    pub(super) fn fault_in_a_chain(&self) -> Option<&'static str> {
        if self.is_self_issued() {
            return None;
        }
        if self.body().version() != Version::V3 {
            return Some("has no extensions (version 1)");
        }
        match self.body().get_extension::<BasicConstraints>() {
            Ok(Some((_, constraints))) if constraints.ca => {
                Some("belongs to a certificate authority")
            }
            _ => None,
        }
    }

    /// Whether the key usage passes the test `allows`. A certificate without that extension always passes.
    fn key_usage_allows(&self, allows: impl Fn(&KeyUsage) -> bool) -> bool {
        let usage = self.body().get_extension::<KeyUsage>();
        usage.is_ok_and(|usage| usage.is_none_or(|(_, usage)| allows(&usage)))
    }

    /// Reports an unknown critical extension, since such an extension must not be ignored (RFC 5280, 4.2).
    fn fault_of_extensions(&self) -> Option<String> {
        let understood = [CRITICAL_IN_CHAINS, &POLICY_EXTENSIONS.map(|(id, _)| id)].concat();
        let unknown = self.critical_extension(&understood)?;
        Some(format!("has the critical extension {unknown}, which is unknown"))
    }

    /// Returns the name or number of the first critical extension that is not among `understood`.
    pub(super) fn critical_extension(&self, understood: &[&str]) -> Option<String> {
        let critical = self.body().extensions()?.iter().filter(|extension| extension.critical);
        let mut ids = critical.map(|extension| extension.extn_id.to_string());
        let id = ids.find(|id| !understood.contains(&id.as_str()))?;
        let named = POLICY_EXTENSIONS.iter().find(|(policy, _)| *policy == id);
        Some(named.map_or(id, |(_, name)| format!("`{name}`")))
    }

    /// Returns the start of the validity period, as the time since 1970.
    pub(super) fn start(&self) -> Duration {
        self.body().validity().not_before.to_unix_duration()
    }

    /// Returns the reason why the certificate is not valid at `time`, if there is one.
    pub(super) fn fault_of_time(&self, time: Duration) -> Option<String> {
        let validity = self.body().validity();
        if time < self.start() {
            Some(format!("is not valid before {}", self.not_before()))
        } else if time > validity.not_after.to_unix_duration() {
            Some(format!("expired on {}", self.not_after()))
        } else {
            None
        }
    }
}

impl PartialEq for Certificate {
    fn eq(&self, other: &Self) -> bool {
        self.der == other.der
    }
}

impl Eq for Certificate {}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Certificate").field(&self.subject()).finish()
    }
}
