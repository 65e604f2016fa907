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

/// Any purpose, code, mail, documents, and documents as Microsoft names them.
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

/// Since no policy is asked for, these rule out nothing on a certificate that is trusted itself.
const POLICY_EXTENSIONS: [(&str, &str); 5] = [
    ("2.5.29.32", "certificatePolicies"),
    ("2.5.29.33", "policyMappings"),
    ("2.5.29.36", "policyConstraints"),
    ("2.5.29.54", "inhibitAnyPolicy"),
    ("2.16.840.1.113730.1.1", "nsCertType"),
];

/// An X.509 certificate. Its names are mere claims until it is [trusted](super::Trust).
#[derive(Clone)]
pub struct Certificate {
    der: Arc<[u8]>,
    /// The raw profile also takes the overlong serial numbers that old certificates have.
    pub(super) parsed: Arc<CertificateInner<Raw>>,
    /// Chains compare these two again and again.
    folded_subject: Arc<str>,
    folded_issuer: Arc<str>,
}

impl Certificate {
    /// One certificate in DER.
    pub fn from_der(der: &[u8]) -> Result<Self> {
        let parsed = CertificateInner::<Raw>::from_der(der)
            .map_err(|_| Error::Key("it is no X.509 certificate in PEM or DER".to_owned()))?;
        Ok(Self {
            der: der.into(),
            folded_subject: name::folded(parsed.tbs_certificate().subject()).into(),
            folded_issuer: name::folded(parsed.tbs_certificate().issuer()).into(),
            parsed: Arc::new(parsed),
        })
    }

    /// The certificates of a file in PEM or DER. There is at least one.
    pub fn read_all(bytes: &[u8]) -> Result<Vec<Self>> {
        let blocks = if Self::from_der(bytes).is_ok() { Vec::new() } else { blocks(bytes)? };
        refuse_pkcs7(bytes, &blocks)?;
        if blocks.is_empty() {
            return Ok(vec![Self::from_der(bytes)?]);
        }
        let certificates = Self::among(&blocks)?;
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

    pub(super) fn among(blocks: &[pem::Pem]) -> Result<Vec<Self>> {
        let certificates = blocks.iter().filter(|block| block.tag() == "CERTIFICATE");
        certificates.map(|block| Self::from_der(block.contents())).collect()
    }

    /// Its bytes.
    pub fn der(&self) -> &[u8] {
        &self.der
    }

    /// Whose it claims to be, as in `CN=Works,O=Example`.
    pub fn subject(&self) -> String {
        name::printed(self.body().subject())
    }

    /// Its [`subject`](Self::subject), or its first alternative name if the subject is empty.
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

    /// Who claims to have issued it.
    pub fn issuer(&self) -> String {
        name::printed(self.body().issuer())
    }

    /// Whether it names itself as its issuer.
    pub fn is_self_issued(&self) -> bool {
        self.names_as_issuer(self)
    }

    pub(super) fn names_as_issuer(&self, other: &Self) -> bool {
        self.folded_issuer == other.folded_subject
    }

    /// The sort and size of its key; `None` if that is not supported.
    pub fn key(&self) -> Option<KeyKind> {
        Some(self.public_key()?.kind())
    }

    pub(super) fn is_restricted_to_pss(&self) -> bool {
        self.body().subject_public_key_info().algorithm.oid == RSA_FOR_PSS
    }

    /// The SHA-256 digest of its bytes, in hexadecimal. It is what to compare over the telephone.
    pub fn fingerprint(&self) -> String {
        Hash::Sha256.of(&self.der).iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// The start of its validity, as in `2026-01-31T12:00:00Z`.
    pub fn not_before(&self) -> String {
        self.body().validity().not_before.to_string()
    }

    /// The end of its validity.
    pub fn not_after(&self) -> String {
        self.body().validity().not_after.to_string()
    }

    pub(super) fn body(&self) -> &TbsCertificateInner<Raw> {
        self.parsed.tbs_certificate()
    }

    pub(in crate::signature) fn public_key(&self) -> Option<PublicKey> {
        PublicKey::of(self.body().subject_public_key_info())
    }

    /// Why it may not sign a package at any time, if it may not.
    pub(super) fn fault_as_signer(&self) -> Option<String> {
        let may_sign =
            self.key_usage_allows(|usage| usage.digital_signature() || usage.non_repudiation());
        let has_purpose = match self.body().get_extension::<ExtendedKeyUsage>() {
            Ok(Some((_, purposes))) => purposes.0.iter().any(|one| SIGNING_PURPOSES.contains(one)),
            other => other.is_ok(),
        };
        if !may_sign {
            return Some("has a key usage that rules out signatures".to_owned());
        }
        if !has_purpose {
            return Some(
                "has an extended key usage that is not for signing documents, code or mail"
                    .to_owned(),
            );
        }
        self.fault_of_extensions()
    }

    /// Why it may not have issued a chain with so many authorities below it, if it may not.
    pub(super) fn fault_as_issuer(&self, authorities_below: usize) -> Option<String> {
        let constraints =
            self.body().get_extension::<BasicConstraints>().ok().flatten().map(|(_, value)| value);
        // Roots from before there were extensions cannot say that they are authorities.
        let is_old_root = self.body().version() == Version::V1 && self.is_self_issued();
        let most_below =
            constraints.as_ref().and_then(|constraints| constraints.path_len_constraint);
        if !is_old_root && !constraints.is_some_and(|constraints| constraints.ca) {
            return Some("is no certificate authority".to_owned());
        }
        if !self.key_usage_allows(KeyUsage::key_cert_sign) {
            return Some("has a key usage that rules out issuing certificates".to_owned());
        }
        if most_below.is_some_and(|most| authorities_below > most.into()) {
            return Some("allows fewer authorities below it".to_owned());
        }
        self.fault_of_extensions()
    }

    /// Why no chain can vouch for it as a signer, though it was issued by somebody else.
    pub(super) fn fault_in_a_chain(&self) -> Option<&'static str> {
        let constraints = self.body().get_extension::<BasicConstraints>().ok().flatten();
        match self.body().version() {
            _ if self.is_self_issued() => None,
            Version::V3 => {
                constraints.filter(|(_, value)| value.ca).map(|_| "is that of an authority")
            }
            _ => Some("has no extensions (version 1)"),
        }
    }

    fn key_usage_allows(&self, allows: impl Fn(&KeyUsage) -> bool) -> bool {
        let usage = self.body().get_extension::<KeyUsage>();
        usage.is_ok_and(|usage| usage.is_none_or(|(_, usage)| allows(&usage)))
    }

    /// What is marked as critical must not be passed over (RFC 5280, 4.2).
    fn fault_of_extensions(&self) -> Option<String> {
        let known = [CRITICAL_IN_CHAINS, &POLICY_EXTENSIONS.map(|(id, _)| id)].concat();
        let unknown = self.critical_extension(&known)?;
        Some(format!("has the critical extension {unknown}, which is unknown"))
    }

    /// The name or number of one that is not among `known`.
    pub(super) fn critical_extension(&self, known: &[&str]) -> Option<String> {
        let critical = self.body().extensions()?.iter().filter(|extension| extension.critical);
        let mut ids = critical.map(|extension| extension.extn_id.to_string());
        let id = ids.find(|id| !known.contains(&id.as_str()))?;
        let named = POLICY_EXTENSIONS.iter().find(|(policy, _)| *policy == id);
        Some(named.map_or(id, |(_, name)| format!("`{name}`")))
    }

    /// When its validity starts, since 1970.
    pub(super) fn start(&self) -> Duration {
        self.body().validity().not_before.to_unix_duration()
    }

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
