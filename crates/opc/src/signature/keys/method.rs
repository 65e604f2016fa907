//! Signature methods and their names in XML signatures.

use std::fmt;

use crate::signature::Hash;

/// How a digest is signed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// RSA with PKCS#1 v1.5.
    RsaPkcs1,
    /// RSA with PSS, and a salt as long as the digest.
    RsaPss,
    /// ECDSA.
    Ecdsa,
}

/// A signature method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Method {
    /// How the digest is signed.
    pub scheme: Scheme,
    /// The hash function that makes the digest.
    pub hash: Hash,
}

impl Method {
    /// Returns the method that the `Algorithm` of a `SignatureMethod` names.
    pub(in crate::signature) fn from_uri(uri: &str) -> Option<Self> {
        if uri == "http://opcfoundation.org/UA/security/rsa-pss-sha2-256" {
            return Some(Self { scheme: Scheme::RsaPss, hash: Hash::Sha256 });
        }
        let name = uri.strip_prefix("http://www.w3.org/")?.split_once('#')?.1;
        let (scheme, hash) = match name.split_once('-')? {
            ("rsa", hash) => (Scheme::RsaPkcs1, hash),
            ("ecdsa", hash) => (Scheme::Ecdsa, hash),
            (hash, "rsa-MGF1") => (Scheme::RsaPss, hash),
            _ => return None,
        };
        Some(Self { scheme, hash: Hash::from_word(hash)? })
    }
}

/// Writes the method as in `RSA with SHA-256`.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = match self.scheme {
            Scheme::RsaPkcs1 => "RSA",
            Scheme::RsaPss => "RSA-PSS",
            Scheme::Ecdsa => "ECDSA",
        };
        write!(f, "{scheme} with {}", self.hash)
    }
}
