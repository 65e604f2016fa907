//! Public keys, and verifying a signature value with one.

use std::fmt;

use p256::ecdsa::signature::hazmat::PrehashVerifier;
use rsa::Pkcs1v15Sign;
use rsa::pkcs1::DecodeRsaPublicKey;
use rsa::traits::PublicKeyParts;
use sha1::Sha1;
use sha2::digest::const_oid::{AssociatedOid, ObjectIdentifier};
use sha2::digest::{Digest, FixedOutputReset};
use sha2::{Sha256, Sha384, Sha512};
use x509_cert::spki::SubjectPublicKeyInfoOwned;

use super::{Method, Scheme};
use crate::signature::Hash;

/// An RSA key with fewer bits is weak (ISO/IEC 29500-2:2021, 10.5).
pub(in crate::signature) const FEWEST_STRONG_BITS: usize = 2048;

const RSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.1");
pub(super) const RSA_FOR_PSS: ObjectIdentifier =
    ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.10");

/// The kind and size of a key.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyKind {
    /// An RSA key with this number of bits.
    Rsa(usize),
    /// A key on the NIST curve with this number of bits: 256, 384 or 521.
    Ec(usize),
}

/// Writes the kind as in `RSA-3072` or `P-256`.
impl fmt::Display for KeyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rsa(bits) => write!(f, "RSA-{bits}"),
            Self::Ec(bits) => write!(f, "P-{bits}"),
        }
    }
}

/// How the two numbers of an ECDSA value are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::signature) enum EcdsaEncoding {
    /// The numbers follow each other directly, as in XML signatures.
    Plain,
    /// The numbers are a DER sequence, as in certificates.
    Der,
}

/// A public key of one of the supported kinds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::signature) enum PublicKey {
    Rsa(rsa::PublicKey),
    P256(p256::ecdsa::VerifyingKey),
    P384(p384::ecdsa::VerifyingKey),
    P521(p521::ecdsa::VerifyingKey),
}

impl PublicKey {
    /// Reads the key of a certificate. Returns `None` for another kind of key, and for RSA with fewer than 1024
    /// or more than 8192 bits.
    pub fn of(info: &SubjectPublicKeyInfoOwned) -> Option<Self> {
        let bytes = info.subject_public_key.as_bytes()?;
        if [RSA, RSA_FOR_PSS].contains(&info.algorithm.oid) {
            return Self::rsa(bytes);
        }
        let curve: ObjectIdentifier = info.algorithm.parameters.as_ref()?.decode_as().ok()?;
        let curves =
            [(p256::NistP256::OID, 256), (p384::NistP384::OID, 384), (p521::NistP521::OID, 521)];
        let (_, bits) = curves.into_iter().find(|&(id, _)| id == curve)?;
        Self::on_curve(bits, bytes)
    }

    pub fn rsa(pkcs1: &[u8]) -> Option<Self> {
        rsa::PublicKey::from_pkcs1_der(pkcs1).ok().map(Self::Rsa)
    }

    pub fn on_curve(bits: usize, point: &[u8]) -> Option<Self> {
        match bits {
            256 => p256::ecdsa::VerifyingKey::from_sec1_bytes(point).ok().map(Self::P256),
            384 => p384::ecdsa::VerifyingKey::from_sec1_bytes(point).ok().map(Self::P384),
            _ => p521::ecdsa::VerifyingKey::from_sec1_bytes(point).ok().map(Self::P521),
        }
    }

    pub fn kind(&self) -> KeyKind {
        match self {
            Self::Rsa(key) => KeyKind::Rsa(key.n().bit_width() as usize),
            Self::P256(_) => KeyKind::Ec(256),
            Self::P384(_) => KeyKind::Ec(384),
            Self::P521(_) => KeyKind::Ec(521),
        }
    }

    /// Whether `value` is this key's signature on the message that has `digest`.
    pub fn verifies(
        &self,
        method: Method,
        digest: &[u8],
        value: &[u8],
        encoding: EcdsaEncoding,
    ) -> bool {
        macro_rules! ecdsa {
            ($curve:ident, $key:expr, $bytes:literal) => {{
                let value = match encoding {
                    EcdsaEncoding::Plain => {
                        $curve::ecdsa::Signature::from_slice(&both_widened(value, $bytes))
                    }
                    EcdsaEncoding::Der => $curve::ecdsa::Signature::from_der(value),
                };
                value.is_ok_and(|value| {
                    $key.verify_prehash(&widened(digest, $bytes.min(64)), &value).is_ok()
                })
            }};
        }
        match (self, method.scheme) {
            (Self::Rsa(key), Scheme::RsaPkcs1 | Scheme::RsaPss) => match method.hash {
                Hash::Sha1 => rsa_verifies::<Sha1>(key, method.scheme, digest, value),
                Hash::Sha256 => rsa_verifies::<Sha256>(key, method.scheme, digest, value),
                Hash::Sha384 => rsa_verifies::<Sha384>(key, method.scheme, digest, value),
                Hash::Sha512 => rsa_verifies::<Sha512>(key, method.scheme, digest, value),
            },
            (Self::P256(key), Scheme::Ecdsa) => ecdsa!(p256, key, 32),
            (Self::P384(key), Scheme::Ecdsa) => ecdsa!(p384, key, 48),
            (Self::P521(key), Scheme::Ecdsa) => ecdsa!(p521, key, 66),
            _ => false,
        }
    }
}

/// Pads a number with leading zeros. The crates refuse a digest that is far shorter than the curve.
fn widened(digest: &[u8], length: usize) -> Vec<u8> {
    [&vec![0; length.saturating_sub(digest.len())], digest].concat()
}

/// Pads both numbers of an ECDSA value. Apache Santuario leaves out a leading zero that both numbers have,
/// and every fourth value on P-521 has one.
fn both_widened(value: &[u8], length: usize) -> Vec<u8> {
    let (r, s) = value.split_at(value.len() / 2);
    [widened(r, length), widened(s, length)].concat()
}

fn rsa_verifies<D>(key: &rsa::PublicKey, scheme: Scheme, digest: &[u8], value: &[u8]) -> bool
where
    D: Digest + FixedOutputReset + AssociatedOid,
{
    if scheme == Scheme::RsaPss {
        return key.pss_verify_prehash::<D>(digest, value).is_ok();
    }
    key.pkcs1v15_verify_prehash::<D>(digest, value).is_ok()
        || key
            .verify(Pkcs1v15Sign::new_unprefixed(), &info_without_null(D::OID, digest), value)
            .is_ok()
}

/// Returns the `DigestInfo` as some releases of Office write it, without the NULL parameter (RFC 8017, B.1).
fn info_without_null(hash: ObjectIdentifier, digest: &[u8]) -> Vec<u8> {
    const SEQUENCE: u8 = 0x30;
    const OBJECT_IDENTIFIER: u8 = 0x06;
    const OCTET_STRING: u8 = 0x04;
    let tagged = |tag: u8, content: &[u8]| [&[tag, content.len() as u8], content].concat();
    let algorithm = tagged(SEQUENCE, &tagged(OBJECT_IDENTIFIER, hash.as_bytes()));
    tagged(SEQUENCE, &[algorithm, tagged(OCTET_STRING, digest)].concat())
}

#[cfg(test)]
mod tests {
    use p521::ecdsa::signature::hazmat::PrehashSigner;
    use p521::ecdsa::{Signature, SigningKey};

    use super::{EcdsaEncoding, Hash, Method, PublicKey, Scheme};

    #[test]
    fn an_ecdsa_value_may_lack_its_leading_zeros() {
        let key = SigningKey::from_slice(&[1; 66]).unwrap();
        let public = PublicKey::P521(*key.verifying_key());
        let method = Method { scheme: Scheme::Ecdsa, hash: Hash::Sha512 };
        let signed = (0..=u8::MAX).map(|byte| {
            let value: Signature = key.sign_prehash(&[byte; 64]).unwrap();
            ([byte; 64], value.to_vec())
        });
        let (digest, value) =
            signed.into_iter().find(|(_, value)| value[0] == 0 && value[66] == 0).unwrap();
        let short = [&value[1..66], &value[67..]].concat();
        assert!(public.verifies(method, &digest, &short, EcdsaEncoding::Plain));
        assert!(!public.verifies(method, &[0xFF; 64], &short, EcdsaEncoding::Plain));
    }
}
