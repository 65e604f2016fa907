//! Whether a signer is trusted: by its own certificate, or by a chain to one that is.

use std::cell::RefCell;
use std::path::Path;
use std::time::{Duration, SystemTime};

use amlx_text::quoted;
use rustls_pki_types::{
    AlgorithmIdentifier, CertificateDer, InvalidSignature, SignatureVerificationAlgorithm,
    UnixTime, alg_id,
};
use webpki::{EndEntityCert, ExtendedKeyUsageValidator, KeyPurposeIdIter, VerifiedPath};
use x509_cert::der::DateTime;

use super::public_key::{Encoding, FEWEST_STRONG_BITS, PublicKey};
use super::{Certificate, KeyKind, Method, Scheme};
use crate::signature::Hash;
use crate::{Error, Result};

const EXTENSIONS: [&str; 5] = ["cer", "cert", "crt", "der", "pem"];

/// The certificates that are trusted, and the time at which they have to be valid. No store of the
/// system is looked at, and revocation is not checked.
#[derive(Debug, Clone)]
pub struct Trust {
    certificates: Vec<Certificate>,
    time: Duration,
}

impl Trust {
    /// `time` is usually now. The time in a signature is a mere claim, so it plays no part.
    pub fn new(certificates: Vec<Certificate>, time: SystemTime) -> Self {
        Self { certificates, time: time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default() }
    }

    /// A day such as `2026-01-31`, which stands for its start, or a time such as `2026-01-31T12:00:00Z`.
    pub fn parse_time(text: &str) -> Result<SystemTime> {
        let full = if text.contains('T') { text.to_owned() } else { format!("{text}T00:00:00Z") };
        let time = full.parse::<DateTime>().map(|time| time.to_system_time());
        time.map_err(|_| {
            Error::Key("write the time as 2026-01-31 or 2026-01-31T12:00:00Z".to_owned())
        })
    }

    /// The certificates in a file, or in the files of a folder that are named as certificates. Folders
    /// within it are passed over, since stores keep rejected certificates there.
    pub fn read(path: &Path) -> Result<Vec<Certificate>> {
        let in_file = |fault| Error::Key(format!("cannot use {}: {fault}", path.display()));
        if !path.is_dir() {
            let bytes = std::fs::read(path).map_err(Error::reading(path))?;
            return Certificate::read_all(&bytes).map_err(|error| in_file(error.to_string()));
        }
        let mut certificates = Vec::new();
        for entry in path.read_dir().map_err(Error::reading(path))? {
            let file = entry.map_err(Error::reading(path))?.path();
            let extension = file.extension().unwrap_or_default();
            if file.is_file()
                && EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
            {
                // A key may lie beside its certificate, and passing over a file can only lessen trust.
                let bytes = std::fs::read(&file).map_err(Error::reading(&file))?;
                certificates.extend(Certificate::read_all(&bytes).unwrap_or_default());
            }
        }
        if certificates.is_empty() {
            return Err(in_file(format!(
                "it holds no certificate named *.{}",
                EXTENSIONS.join(", *.")
            )));
        }
        certificates.sort_by_key(Certificate::fingerprint);
        Ok(certificates)
    }

    /// The trusted certificate that vouches for `signer`, or why none does. `others` may complete a chain.
    pub(in crate::signature) fn judge(
        &self,
        signer: &Certificate,
        others: &[Certificate],
    ) -> Result<Certificate, String> {
        let voucher = if self.certificates.contains(signer) {
            signer.clone()
        } else {
            self.chain(signer, others)?
        };
        match signer.fault_as_signer(self.time) {
            Some(fault) => Err(format!("its certificate {fault}")),
            None => Ok(voucher),
        }
    }

    fn chain(&self, signer: &Certificate, others: &[Certificate]) -> Result<Certificate, String> {
        let mut reason = UNKNOWN.to_owned();
        for root in self.certificates.iter().filter(|_| !signer.is_self_issued()) {
            match self.chain_to(root, signer, others) {
                Ok(()) => return Ok(root.clone()),
                Err(fault) if fault != UNKNOWN => reason = fault,
                Err(_) => {}
            }
        }
        Err(reason)
    }

    fn chain_to(
        &self,
        root: &Certificate,
        signer: &Certificate,
        others: &[Certificate],
    ) -> Result<(), String> {
        let (root_der, signer_der) =
            (CertificateDer::from(root.der()), CertificateDer::from(signer.der()));
        let anchors = [webpki::anchor_from_trusted_cert(&root_der).map_err(|_| UNKNOWN)?];
        let between: Vec<CertificateDer> = others.iter().map(|one| one.der().into()).collect();
        let algorithms = chain_algorithms();
        let algorithms: Vec<_> =
            algorithms.iter().map(|one| one as &dyn SignatureVerificationAlgorithm).collect();

        // webpki looks at no key usage, and at nothing of the root but its name and key.
        let own_fault = RefCell::new(None);
        let check_issuers = |path: &VerifiedPath| {
            let on_path = path
                .intermediate_certificates()
                .filter_map(|one| Certificate::from_der(&one.der()).ok());
            for (below, issuer) in on_path.chain([root.clone()]).enumerate() {
                if let Some(fault) = issuer.fault_as_issuer(self.time, below) {
                    own_fault
                        .replace(Some(format!("its issuer {} {fault}", quoted(&issuer.subject()))));
                    return Err(webpki::Error::UnknownIssuer);
                }
            }
            Ok(())
        };
        let time = UnixTime::since_unix_epoch(self.time);
        let outcome = EndEntityCert::try_from(&signer_der).and_then(|signer| {
            signer
                .verify_for_usage(
                    &algorithms,
                    &anchors,
                    &between,
                    time,
                    AnyPurpose,
                    None,
                    Some(&check_issuers),
                )
                .map(drop)
        });
        outcome.map_err(|error| {
            let of_signer =
                signer.fault_as_signer(self.time).map(|fault| format!("its certificate {fault}"));
            own_fault.take().or(of_signer).unwrap_or_else(|| describe(&error).to_owned())
        })
    }
}

const UNKNOWN: &str =
    "its certificate is not among the trusted ones, and no chain leads to one of them";

fn describe(error: &webpki::Error) -> &'static str {
    use webpki::Error::*;
    match error {
        CertExpired { .. } | CertNotValidYet { .. } => {
            "a certificate of its chain has expired or is not valid yet"
        }
        CaUsedAsEndEntity => {
            "its certificate is that of an authority, which can only be trusted itself"
        }
        UnsupportedCertVersion => {
            "a certificate of its chain has no extensions (version 1), and can only be trusted itself"
        }
        EndEntityUsedAsCa => "its chain has an issuer that is no certificate authority",
        PathLenConstraintViolated | NameConstraintViolation => {
            "its chain breaks a constraint of an issuer"
        }
        UnsupportedCriticalExtension => {
            "a certificate of its chain has a critical extension that is unknown"
        }
        InvalidSignatureForPublicKey => {
            "a certificate of its chain is not signed by its issuer, or by too short a key"
        }
        UnsupportedSignatureAlgorithmContext(_)
        | UnsupportedSignatureAlgorithmForPublicKeyContext(_) => {
            "a certificate of its chain is signed with SHA-1 or an unknown algorithm"
        }
        _ => UNKNOWN,
    }
}

/// The signer's purposes are checked apart, and also where there is no chain.
struct AnyPurpose;

impl ExtendedKeyUsageValidator for AnyPurpose {
    fn validate(&self, _: KeyPurposeIdIter<'_, '_>) -> Result<(), webpki::Error> {
        Ok(())
    }
}

/// One way in which a certificate may be signed.
#[derive(Debug)]
struct ChainAlgorithm {
    /// `None` for RSA.
    curve_bits: Option<usize>,
    key_id: AlgorithmIdentifier,
    method: Method,
    method_id: AlgorithmIdentifier,
}

fn chain_algorithms() -> Vec<ChainAlgorithm> {
    use alg_id::*;
    let by_hash = [
        (Hash::Sha256, RSA_PKCS1_SHA256, RSA_PSS_SHA256, ECDSA_SHA256),
        (Hash::Sha384, RSA_PKCS1_SHA384, RSA_PSS_SHA384, ECDSA_SHA384),
        (Hash::Sha512, RSA_PKCS1_SHA512, RSA_PSS_SHA512, ECDSA_SHA512),
    ];
    let mut all = Vec::new();
    for (hash, pkcs1, pss, ecdsa) in by_hash {
        for (scheme, method_id) in [(Scheme::RsaPkcs1, pkcs1), (Scheme::RsaPss, pss)] {
            all.push(ChainAlgorithm {
                curve_bits: None,
                key_id: RSA_ENCRYPTION,
                method: Method { scheme, hash },
                method_id,
            });
        }
        for (bits, key_id) in [(256, ECDSA_P256), (384, ECDSA_P384), (521, ECDSA_P521)] {
            let method = Method { scheme: Scheme::Ecdsa, hash };
            all.push(ChainAlgorithm { curve_bits: Some(bits), key_id, method, method_id: ecdsa });
        }
    }
    all
}

impl SignatureVerificationAlgorithm for ChainAlgorithm {
    fn verify_signature(
        &self,
        key: &[u8],
        message: &[u8],
        value: &[u8],
    ) -> Result<(), InvalidSignature> {
        let key = self
            .curve_bits
            .map_or_else(|| PublicKey::rsa(key), |bits| PublicKey::on_curve(bits, key));
        let strong = key.filter(|key| !matches!(key.kind(), KeyKind::Rsa(..FEWEST_STRONG_BITS)));
        let digest = self.method.hash.of(message);
        let fits =
            strong.is_some_and(|key| key.verifies(self.method, &digest, value, Encoding::Der));
        if fits { Ok(()) } else { Err(InvalidSignature) }
    }

    fn public_key_alg_id(&self) -> AlgorithmIdentifier {
        self.key_id
    }

    fn signature_alg_id(&self) -> AlgorithmIdentifier {
        self.method_id
    }
}
