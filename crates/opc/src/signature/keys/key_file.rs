//! Reading a private key, in the forms that OpenSSL and Windows write.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use p12_keystore::{KeyStore, KeyStoreEntry, Pkcs12ImportPolicy};
use pkcs8::der::Decode;
use pkcs8::{DecodePrivateKey, EncryptedPrivateKeyInfoRef};
use rsa::pkcs1::DecodeRsaPrivateKey;

use super::pem_text::blocks;
use super::public_key::{FEWEST_STRONG_BITS, PublicKey};
use super::signer::PrivateKey;
use super::{Certificate, KeyKind, Signer};
use crate::{Error, Result};

fn unusable<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::Key(reason.into()))
}

impl Signer {
    /// Reads a key file: PEM or DER in PKCS#8, encrypted or not, the older RSA and EC forms, or PKCS#12.
    /// Certificates in it count beside `certificates`, and one of them all has to fit the key.
    ///
    /// The time of signing is `SOURCE_DATE_EPOCH` if that is set, and else now. An encrypted key without
    /// a password gives [`Error::PasswordNeeded`].
    pub fn read(
        key_file: &[u8],
        password: Option<&str>,
        certificates: Vec<Certificate>,
    ) -> Result<Self> {
        let (key, bundled) = read_key(key_file, password)?;
        let public = key.public();
        if let KeyKind::Rsa(bits @ ..FEWEST_STRONG_BITS) = public.kind() {
            return unusable(format!(
                "the RSA key has {bits} bits, which is too short; it takes {FEWEST_STRONG_BITS} or more"
            ));
        }
        let mut chain: Vec<Certificate> = Vec::new();
        for certificate in certificates.into_iter().chain(bundled) {
            if !chain.contains(&certificate) {
                chain.push(certificate);
            }
        }
        let Some(own) = chain.iter().position(|one| one.public_key().as_ref() == Some(&public))
        else {
            return unusable(match chain.first() {
                Some(first) => {
                    format!("the key does not fit the certificate of `{}`", first.subject())
                }
                None => {
                    "the key comes without a certificate; name the one that goes with it".to_owned()
                }
            });
        };
        // .NET takes the first for the signer.
        chain[..=own].rotate_right(1);
        let signer = Self {
            key: Arc::new(key),
            kind: public.kind(),
            chain,
            time: time_of_signing()?,
            secrets: Vec::new(),
        };
        Ok(signer.keeping_secret(key_file))
    }

    pub(super) fn fits_key_file(&self, file: &[u8]) -> bool {
        read_key(file, None).is_ok_and(|(key, _)| key.public() == self.key.public())
    }
}

fn time_of_signing() -> Result<SystemTime> {
    let Some(text) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty()) else {
        return Ok(SystemTime::now());
    };
    let seconds = text.to_str().and_then(|text| text.trim().parse().ok());
    match seconds
        .and_then(|seconds| SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(seconds)))
    {
        Some(time) => Ok(time),
        None => unusable("SOURCE_DATE_EPOCH is not a number of seconds since 1970"),
    }
}

fn read_key(file: &[u8], password: Option<&str>) -> Result<(PrivateKey, Vec<Certificate>)> {
    if is_pkcs12(file) {
        return read_pkcs12(file, password);
    }
    let blocks = blocks(file)?;
    if blocks.is_empty() {
        return Ok((read_der(file, password)?, Vec::new()));
    }
    let keys: Vec<_> = blocks.iter().filter(|block| block.tag().ends_with("PRIVATE KEY")).collect();
    match keys[..] {
        [] => unusable("the key file holds no private key"),
        [key] if is_encrypted_in_an_old_way(key) => unusable(
            "the key is encrypted in an old way; convert it with `openssl pkcs8 -topk8 -in OLD.pem -out NEW.pem`",
        ),
        [key] => Ok((read_der(key.contents(), password)?, Certificate::among(&blocks)?)),
        _ => unusable("the key file holds more than one private key"),
    }
}

fn is_encrypted_in_an_old_way(key: &pem::Pem) -> bool {
    let is_pbes2 = || {
        EncryptedPrivateKeyInfoRef::from_der(key.contents())
            .is_ok_and(|info| info.encryption_algorithm.pbes2().is_some())
    };
    key.headers().get("DEK-Info").is_some() || (key.tag() == "ENCRYPTED PRIVATE KEY" && !is_pbes2())
}

/// It is a sequence that starts with the version, 3.
fn is_pkcs12(file: &[u8]) -> bool {
    file.starts_with(&[0x30])
        && file.windows(4).take(6).any(|bytes| bytes == [0x02, 0x01, 0x03, 0x30])
}

fn read_pkcs12(file: &[u8], password: Option<&str>) -> Result<(PrivateKey, Vec<Certificate>)> {
    let store = match KeyStore::from_pkcs12(
        file,
        password.unwrap_or_default(),
        Pkcs12ImportPolicy::Raw,
    ) {
        Ok(store) => store,
        Err(_) if password.is_none() => {
            return Err(Error::PasswordNeeded);
        }
        Err(p12_keystore::error::Error::MacError(_)) => return unusable(WRONG_PASSWORD),
        Err(_) => {
            return unusable(
                "this PKCS#12 file cannot be read; convert it with `openssl pkcs12 -legacy -in KEY.pfx -out KEY.pem`",
            );
        }
    };
    let (mut keys, mut certificates) = (Vec::new(), Vec::new());
    for (_, entry) in store.entries() {
        match entry {
            KeyStoreEntry::PrivateKeyChain(chain) => {
                keys.push(chain.key());
                certificates.extend(chain.certs());
            }
            KeyStoreEntry::Certificate(certificate) => certificates.push(certificate),
            _ => {}
        }
    }
    let [key] = keys[..] else {
        return unusable(format!("the PKCS#12 file holds {} private keys, not one", keys.len()));
    };
    let certificates = certificates.into_iter().map(|one| Certificate::from_der(one.as_der()));
    Ok((read_der(key.as_der(), None)?, certificates.collect::<Result<_>>()?))
}

const WRONG_PASSWORD: &str = "the password does not fit the key";

fn read_der(der: &[u8], password: Option<&str>) -> Result<PrivateKey> {
    let Ok(encrypted) = EncryptedPrivateKeyInfoRef::from_der(der) else {
        return PrivateKey::from_der(der).ok_or_else(|| Error::Key(UNKNOWN_KEY.to_owned()));
    };
    let plain = encrypted
        .decrypt(password.ok_or(Error::PasswordNeeded)?)
        .or_else(|_| unusable(WRONG_PASSWORD))?;
    PrivateKey::from_der(plain.as_bytes()).ok_or_else(|| Error::Key(UNKNOWN_KEY.to_owned()))
}

const UNKNOWN_KEY: &str = "the key is neither RSA of 2048 to 8192 bits nor on P-256, P-384 or P-521, \
    or it is not in PEM, DER or PKCS#12; a key that is too short has to be made anew";

impl PrivateKey {
    fn from_der(der: &[u8]) -> Option<Self> {
        macro_rules! on_curve {
            ($curve:ident) => {
                $curve::SecretKey::from_pkcs8_der(der)
                    .ok()
                    .or_else(|| $curve::SecretKey::from_sec1_der(der).ok())
            };
        }
        let rsa = rsa::PrivateKey::from_pkcs8_der(der)
            .ok()
            .or_else(|| rsa::PrivateKey::from_pkcs1_der(der).ok());
        rsa.map(|key| Self::Rsa(Box::new(key)))
            .or_else(|| on_curve!(p256).map(|key| Self::P256(key.into())))
            .or_else(|| on_curve!(p384).map(|key| Self::P384(key.into())))
            .or_else(|| on_curve!(p521).map(|key| Self::P521(key.into())))
    }

    fn public(&self) -> PublicKey {
        match self {
            Self::Rsa(key) => PublicKey::Rsa(key.to_public_key()),
            Self::P256(key) => PublicKey::P256(*key.verifying_key()),
            Self::P384(key) => PublicKey::P384(*key.verifying_key()),
            Self::P521(key) => PublicKey::P521(*key.verifying_key()),
        }
    }
}
