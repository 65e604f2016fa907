//! Reading a private key, in the forms that OpenSSL and Windows write.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use p12_keystore::Pkcs12Archive;
use pkcs8::der::{AnyRef, Decode, SliceReader};
use pkcs8::{DecodePrivateKey, EncryptedPrivateKeyInfoRef, PrivateKeyInfoRef};
use rsa::pkcs1::DecodeRsaPrivateKey;

use super::pem_text::{blocks, refuse_pkcs7};
use super::public_key::{FEWEST_STRONG_BITS, PublicKey, RSA_FOR_PSS};
use super::signer::PrivateKey;
use super::{Certificate, KeyKind, Signer};
use crate::{Error, Result};

/// Returns the error for a key that cannot be used.
fn unusable<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::Key(reason.into()))
}

impl Signer {
    /// Reads a private key from the bytes of a key file.
    ///
    /// The file may be PKCS#8 (encrypted or not) or one of the older RSA and EC forms, each in PEM or DER. It may
    /// also be PKCS#12. Certificates in the file are added to `certificates`, and one of them has to match the key.
    ///
    /// The time of signing is `SOURCE_DATE_EPOCH` if that variable is set, and the current time otherwise.
    ///
    /// # Errors
    ///
    /// Returns [`Error::PasswordNeeded`] for an encrypted key without a password. Returns [`Error::Key`] if the
    /// key cannot be read or is too short, if the password is wrong, if no certificate matches the key, or if
    /// `SOURCE_DATE_EPOCH` is invalid.
    pub fn read(
        key_file: &[u8],
        password: Option<&str>,
        certificates: Vec<Certificate>,
    ) -> Result<Self> {
        let (key, bundled) = read_key(key_file, password)?;
        let public = key.public();
        if let KeyKind::Rsa(bits @ ..FEWEST_STRONG_BITS) = public.kind() {
            return unusable(format!(
                "the RSA key has {bits} bits, which is too short; it needs {FEWEST_STRONG_BITS} or more"
            ));
        }
        let mut chain: Vec<Certificate> = Vec::new();
        for certificate in certificates.into_iter().chain(bundled) {
            if !chain.contains(&certificate) {
                chain.push(certificate);
            }
        }
        let matches_key =
            |certificate: &Certificate| certificate.public_key().as_ref() == Some(&public);
        let Some(signer_index) = chain.iter().position(matches_key) else {
            return unusable(match chain.first() {
                Some(first) => {
                    format!("the key does not match the certificate of `{}`", first.subject())
                }
                None => {
                    "the key file has no certificate; name the certificate that belongs to the key"
                        .to_owned()
                }
            });
        };
        if chain[signer_index].is_restricted_to_pss() {
            return unusable(ONLY_FOR_PSS);
        }
        // .NET treats the first certificate as the signer's.
        chain[..=signer_index].rotate_right(1);
        let signer = Self {
            key: Arc::new(key),
            kind: public.kind(),
            chain,
            time: time_of_signing()?,
            secrets: Vec::new(),
        };
        Ok(signer.keeping_secret(key_file))
    }

    /// Reads the bytes of a file with a key or certificates.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read. If `path` is the `pkcs11:` address of a token, the error says that
    /// tokens are not supported. It does not repeat the address, which may hold a PIN.
    pub fn read_file(path: &Path) -> Result<Vec<u8>> {
        std::fs::read(path).or_else(|error| {
            if path.to_string_lossy().to_ascii_lowercase().starts_with("pkcs11:") {
                return unusable(IN_A_TOKEN);
            }
            Err(Error::reading(path)(error))
        })
    }

    /// Whether `file` holds the signer's key in a form that needs no password.
    pub(super) fn fits_key_file(&self, file: &[u8]) -> bool {
        let public = self.key.public();
        unprotected_keys(file).iter().any(|key| key.public() == public)
    }
}

/// Returns every key that can be read from a file without a password, even if the file cannot be used for signing.
fn unprotected_keys(file: &[u8]) -> Vec<PrivateKey> {
    let mut keys = Vec::new();
    if let Some(key) = PrivateKey::from_der(file) {
        keys.push(key);
    }
    if is_pkcs12(file) {
        keys.extend(plain_key_bags(file).filter_map(PrivateKey::from_der));
        if let Ok(archive) = Pkcs12Archive::from_pkcs12(file, "") {
            keys.extend(
                archive.keys.iter().filter_map(|bag| PrivateKey::from_der(bag.key.as_der())),
            );
        }
    } else if let Ok(blocks) = blocks(file) {
        keys.extend(blocks.iter().filter_map(|block| PrivateKey::from_der(block.contents())));
    }
    keys
}

/// The identifier of a bag with a key that is not encrypted, 1.2.840.113549.1.12.10.1.1 (RFC 7292, 4.2.1).
const PLAIN_KEY_BAG: &[u8] = &[6, 11, 0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 1, 12, 10, 1, 1];

/// Returns the unencrypted keys of a PKCS#12 file. Anybody can read them, even if a password protects the
/// file's checksum or its certificates.
fn plain_key_bags(file: &[u8]) -> impl Iterator<Item = &[u8]> {
    memchr::memmem::find_iter(file, PLAIN_KEY_BAG).filter_map(|start| {
        let mut reader = SliceReader::new(&file[start + PLAIN_KEY_BAG.len()..]).ok()?;
        Some(AnyRef::decode(&mut reader).ok()?.value())
    })
}

fn time_of_signing() -> Result<SystemTime> {
    let text = std::env::var_os("SOURCE_DATE_EPOCH").unwrap_or_default();
    if text.is_empty() {
        return Ok(SystemTime::now());
    }
    let seconds = text.to_str().and_then(|text| text.trim().parse().ok());
    let after_1970 = |seconds| SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(seconds));
    match seconds.and_then(after_1970) {
        Some(time) => Ok(time),
        None => unusable("SOURCE_DATE_EPOCH is not a number of seconds since 1970"),
    }
}

/// Returns the key of a key file, and the certificates that the file also holds.
fn read_key(file: &[u8], password: Option<&str>) -> Result<(PrivateKey, Vec<Certificate>)> {
    if is_pkcs12(file) {
        return read_pkcs12(file, password);
    }
    let blocks = blocks(file)?;
    refuse_pkcs7(file, &blocks)?;
    let points_to_token =
        |block: &pem::Pem| ["PKCS#11 PROVIDER URI", "TSS2 PRIVATE KEY"].contains(&block.tag());
    if blocks.iter().any(points_to_token) {
        return unusable(IN_A_TOKEN);
    }
    if blocks.is_empty() {
        return Ok((read_der(file, password)?, Vec::new()));
    }
    let keys: Vec<_> = blocks.iter().filter(|block| block.tag().ends_with("PRIVATE KEY")).collect();
    match keys[..] {
        [] => unusable("the key file holds no private key"),
        [key] if is_encrypted_in_an_old_way(key) => unusable(
            "the key is encrypted with an outdated method; convert it with `openssl pkcs8 -topk8 -in OLD.pem -out NEW.pem`",
        ),
        [key] => Ok((read_der(key.contents(), password)?, Certificate::from_pem_blocks(&blocks)?)),
        _ => unusable("the key file holds more than one private key"),
    }
}

/// Whether a key is encrypted with any scheme other than PBES2.
fn is_encrypted_in_an_old_way(key: &pem::Pem) -> bool {
    let is_pbes2 = || {
        EncryptedPrivateKeyInfoRef::from_der(key.contents())
            .is_ok_and(|info| info.encryption_algorithm.pbes2().is_some())
    };
    key.headers().get("DEK-Info").is_some() || (key.tag() == "ENCRYPTED PRIVATE KEY" && !is_pbes2())
}

/// Whether `file` starts as PKCS#12 does: with a sequence whose first field is the version, 3.
fn is_pkcs12(file: &[u8]) -> bool {
    file.starts_with(&[0x30])
        && file.windows(4).take(6).any(|bytes| bytes == [0x02, 0x01, 0x03, 0x30])
}

fn read_pkcs12(file: &[u8], password: Option<&str>) -> Result<(PrivateKey, Vec<Certificate>)> {
    // A `KeyStore` would drop a key that has no `localKeyId`.
    let archive = match Pkcs12Archive::from_pkcs12(file, password.unwrap_or_default()) {
        Ok(archive) => archive,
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
    let [bag] = &archive.keys[..] else {
        let count = archive.keys.len();
        return unusable(format!("the PKCS#12 file holds {count} private keys, not one"));
    };
    // The certificates are sorted by name, so that their order in the file does not change a signature.
    let mut bags: Vec<_> = archive.certs.iter().collect();
    bags.sort_by_key(|bag| bag.friendly_name.as_deref().unwrap_or(bag.cert.subject()));
    let certificates = bags.into_iter().map(|bag| Certificate::from_der(bag.cert.as_der()));
    Ok((read_der(bag.key.as_der(), None)?, certificates.collect::<Result<_>>()?))
}

const ONLY_FOR_PSS: &str = "the key is restricted to PSS, and signing with PSS is not supported, since .NET \
    cannot verify it; make a plain RSA key";
const IN_A_TOKEN: &str = "keys and certificates in a token, a smart card or a TPM (PKCS#11) are not supported; \
    name a file that holds them";
const WRONG_PASSWORD: &str = "the password for the key is wrong";

/// Reads a key in DER, and decrypts it if it is encrypted.
fn read_der(der: &[u8], password: Option<&str>) -> Result<PrivateKey> {
    let Ok(encrypted) = EncryptedPrivateKeyInfoRef::from_der(der) else {
        return read_plain(der);
    };
    let plain = encrypted
        .decrypt(password.ok_or(Error::PasswordNeeded)?)
        .or_else(|_| unusable(WRONG_PASSWORD))?;
    read_plain(plain.as_bytes())
}

/// Reads a key in DER that is not encrypted.
fn read_plain(der: &[u8]) -> Result<PrivateKey> {
    if PrivateKeyInfoRef::from_der(der).is_ok_and(|info| info.algorithm.oid == RSA_FOR_PSS) {
        return unusable(ONLY_FOR_PSS);
    }
    PrivateKey::from_der(der).ok_or_else(|| Error::Key(UNKNOWN_KEY.to_owned()))
}

const UNKNOWN_KEY: &str = "the key is neither RSA of 2048 to 8192 bits nor on P-256, P-384 or P-521, \
    or it is not in PEM, DER or PKCS#12; if the key is too short, make a new one";

impl PrivateKey {
    /// Tries each supported kind of key, in PKCS#8 and in its older form.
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
