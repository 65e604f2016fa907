//! Finding out how a certificate is signed, and whether the key of another certificate has signed it.

use sha2::digest::const_oid::ObjectIdentifier;
use x509_cert::der::{AnyRef, Decode, Reader, SliceReader};
use x509_cert::ext::pkix::{AuthorityKeyIdentifier, SubjectKeyIdentifier};
use x509_cert::spki::{AlgorithmIdentifierOwned, AlgorithmIdentifierRef};

use super::public_key::{EcdsaEncoding, RSA_FOR_PSS};
use super::{Certificate, Method, Scheme};
use crate::signature::Hash;

impl Certificate {
    /// Returns the method with which the issuer has signed this certificate, or `None` if the method is unknown.
    pub fn method(&self) -> Option<Method> {
        let algorithm = self.parsed.signature_algorithm();
        if algorithm.oid == RSA_FOR_PSS {
            return Some(Method { scheme: Scheme::RsaPss, hash: hash_of_pss(algorithm)? });
        }
        let (scheme, hash) = match algorithm.oid.to_string().as_str() {
            "1.2.840.113549.1.1.5" | "1.3.14.3.2.29" => (Scheme::RsaPkcs1, Hash::Sha1),
            "1.2.840.113549.1.1.11" => (Scheme::RsaPkcs1, Hash::Sha256),
            "1.2.840.113549.1.1.12" => (Scheme::RsaPkcs1, Hash::Sha384),
            "1.2.840.113549.1.1.13" => (Scheme::RsaPkcs1, Hash::Sha512),
            "1.2.840.10045.4.1" => (Scheme::Ecdsa, Hash::Sha1),
            "1.2.840.10045.4.3.2" => (Scheme::Ecdsa, Hash::Sha256),
            "1.2.840.10045.4.3.3" => (Scheme::Ecdsa, Hash::Sha384),
            "1.2.840.10045.4.3.4" => (Scheme::Ecdsa, Hash::Sha512),
            _ => return None,
        };
        Some(Method { scheme, hash })
    }

    /// Whether this certificate names `issuer`, and the key of `issuer` has signed it. This says nothing about trust.
    ///
    /// Returns `None` if `issuer` may be the issuer, but the signature cannot be verified because its
    /// algorithm or the key is not supported.
    pub fn is_issued_by(&self, issuer: &Self) -> Option<bool> {
        if !self.names_as_issuer(issuer) {
            return Some(false);
        }
        let is_signed = self.is_signed_by(issuer);
        if is_signed.is_none() && self.names_another_key_than(issuer) {
            return Some(false);
        }
        is_signed
    }

    /// Whether the kind of the signature, or the identifier of the issuer's key, shows that `issuer` has not
    /// signed this certificate.
    fn names_another_key_than(&self, issuer: &Self) -> bool {
        let needed = family_of(self.parsed.signature_algorithm().oid);
        let offered = family_of(issuer.body().subject_public_key_info().algorithm.oid);
        if let Some(needed) = needed
            && let Some(offered) = offered
            && needed != offered
        {
            return true;
        }
        let Ok(Some((_, authority))) = self.body().get_extension::<AuthorityKeyIdentifier>() else {
            return false;
        };
        let Ok(Some((_, issuer_key))) = issuer.body().get_extension::<SubjectKeyIdentifier>()
        else {
            return false;
        };
        authority.key_identifier.is_some_and(|named_key| named_key != issuer_key.0)
    }

    /// Verifies the signature with the key of `issuer`. Returns `None` if the method or the key is not supported.
    fn is_signed_by(&self, issuer: &Self) -> Option<bool> {
        let method = self.method()?;
        let key = issuer.public_key()?;
        if self.has_unusual_pss() {
            return None;
        }
        let digest = method.hash.of(self.signed_bytes()?);
        Some(key.verifies(method, &digest, self.parsed.signature().raw_bytes(), EcdsaEncoding::Der))
    }

    /// Whether the certificate is its own issuer. A certificate with which an authority introduces its next key
    /// is self-issued but not self-signed, since the old key has signed it.
    pub(super) fn is_self_signed(&self) -> bool {
        self.is_issued_by(self) != Some(false)
    }

    /// Whether the certificate is signed with PSS and unusual parameters. The usual ones are a salt as long as
    /// the digest, and the same hash function throughout.
    pub(super) fn has_unusual_pss(&self) -> bool {
        use rustls_pki_types::alg_id::{RSA_PSS_SHA256, RSA_PSS_SHA384, RSA_PSS_SHA512};
        let algorithm = self.parsed.signature_algorithm();
        let parameters = algorithm.parameters.as_ref().map(|parameters| parameters.value());
        let is_usual = |parameters: &[u8]| {
            let usual = [RSA_PSS_SHA256, RSA_PSS_SHA384, RSA_PSS_SHA512];
            parameters.first() == Some(&HASH_FIELD)
                && usual.iter().any(|id| id.ends_with(parameters))
        };
        algorithm.oid == RSA_FOR_PSS && !parameters.is_some_and(is_usual)
    }

    /// Returns the bytes that the issuer has signed, which are the first field of the certificate.
    fn signed_bytes(&self) -> Option<&[u8]> {
        let fields = AnyRef::from_der(self.der()).ok()?.value();
        SliceReader::new(fields).ok()?.tlv_bytes().ok()
    }
}

/// Returns the prefix that the identifiers of one kind of key and of its signatures share: RSA, ECDSA or EdDSA.
fn family_of(algorithm: ObjectIdentifier) -> Option<&'static str> {
    let number = algorithm.to_string();
    ["1.2.840.113549.1.1.", "1.2.840.10045.", "1.3.101."]
        .into_iter()
        .find(|arc| number.starts_with(arc))
}

/// The tag of the first parameter of PSS, which is left out for SHA-1 (RFC 4055, 3.1).
const HASH_FIELD: u8 = 0xA0;

/// Returns the hash function that the parameters of PSS name.
fn hash_of_pss(algorithm: &AlgorithmIdentifierOwned) -> Option<Hash> {
    let parameters = algorithm.parameters.as_ref()?.value();
    if parameters.first() != Some(&HASH_FIELD) {
        return Some(Hash::Sha1);
    }
    let field = AnyRef::decode(&mut SliceReader::new(parameters).ok()?).ok()?;
    let hash: ObjectIdentifier = AlgorithmIdentifierRef::from_der(field.value()).ok()?.oid;
    match hash.to_string().as_str() {
        "1.3.14.3.2.26" => Some(Hash::Sha1),
        "2.16.840.1.101.3.4.2.1" => Some(Hash::Sha256),
        "2.16.840.1.101.3.4.2.2" => Some(Hash::Sha384),
        "2.16.840.1.101.3.4.2.3" => Some(Hash::Sha512),
        _ => None,
    }
}
