//! Building a chain to one trusted certificate. webpki does that, and we add the checks that it leaves out.

use std::time::Duration;

use rustls_pki_types::{
    AlgorithmIdentifier, CertificateDer, InvalidSignature, SignatureVerificationAlgorithm,
    UnixTime, alg_id,
};
use webpki::{EndEntityCert, ExtendedKeyUsageValidator, KeyPurposeIdIter, VerifiedPath};

use super::public_key::{EcdsaEncoding, FEWEST_STRONG_BITS, PublicKey};
use super::{Certificate, KeyKind, Method, Scheme, constraints};
use crate::signature::Hash;

/// Returns a chain from `signer` to `root` that is valid at `time`. The caller checks what the signer's
/// certificate may be used for.
pub(super) fn build(
    signer: &Certificate,
    others: &[&Certificate],
    root: &Certificate,
    time: Duration,
) -> Result<Vec<Certificate>, webpki::Error> {
    let root_der = CertificateDer::from(root.der());
    let anchors = [webpki::anchor_from_trusted_cert(&root_der)?];
    let between: Vec<CertificateDer> = others.iter().map(|other| other.der().into()).collect();
    let algorithms = chain_algorithms();
    let algorithms: Vec<_> = algorithms
        .iter()
        .map(|algorithm| algorithm as &dyn SignatureVerificationAlgorithm)
        .collect();

    let chain_of = |path: &VerifiedPath| {
        let on_path = path.intermediate_certificates().filter_map(|used| {
            others.iter().copied().find(|other| other.der() == used.der().as_ref())
        });
        [signer].into_iter().chain(on_path).chain([root]).collect::<Vec<_>>()
    };
    // webpki checks no key usage. Of the root, it checks only the name, the key and the name constraints.
    let check_issuers = |path: &VerifiedPath| {
        if root.fault_of_time(time).is_some() || fault_of_issuers(&chain_of(path)).is_some() {
            return Err(webpki::Error::UnknownIssuer);
        }
        Ok(())
    };
    let signer_der = CertificateDer::from(signer.der());
    let end = EndEntityCert::try_from(&signer_der)?;
    let path = end.verify_for_usage(
        &algorithms,
        &anchors,
        &between,
        UnixTime::since_unix_epoch(time),
        AnyPurpose,
        None,
        Some(&check_issuers),
    )?;
    Ok(chain_of(&path).into_iter().cloned().collect())
}

/// Returns the index of the first issuer that was not allowed to issue the certificates below it, and the reason.
pub(super) fn fault_of_issuers(chain: &[&Certificate]) -> Option<(usize, String)> {
    for (index, issuer) in chain.iter().enumerate().skip(1) {
        // A self-issued certificate, which introduces an authority's next key, does not count for the length
        // of the path (RFC 5280, 4.2.1.9).
        let authorities = chain[1..index].iter().filter(|below| !below.is_self_issued()).count();
        let fault = issuer
            .fault_as_issuer(authorities)
            .or_else(|| constraints::fault(issuer, &chain[..index]));
        if let Some(fault) = fault {
            return Some((index, fault));
        }
    }
    None
}

/// Makes webpki accept any extended key usage. We check the signer's purposes ourselves, also where there is no chain.
struct AnyPurpose;

impl ExtendedKeyUsageValidator for AnyPurpose {
    fn validate(&self, _: KeyPurposeIdIter<'_, '_>) -> Result<(), webpki::Error> {
        Ok(())
    }
}

/// One way in which a certificate may be signed.
#[derive(Debug)]
struct ChainAlgorithm {
    /// The size of the curve, or `None` for RSA.
    curve_bits: Option<usize>,
    key_id: AlgorithmIdentifier,
    method: Method,
    method_id: AlgorithmIdentifier,
}

/// Returns the algorithms that are accepted in a chain. SHA-1 is not among them.
fn chain_algorithms() -> Vec<ChainAlgorithm> {
    use alg_id::*;
    let by_hash = [
        (Hash::Sha256, RSA_PKCS1_SHA256, RSA_PSS_SHA256, ECDSA_SHA256),
        (Hash::Sha384, RSA_PKCS1_SHA384, RSA_PSS_SHA384, ECDSA_SHA384),
        (Hash::Sha512, RSA_PKCS1_SHA512, RSA_PSS_SHA512, ECDSA_SHA512),
    ];
    let mut algorithms = Vec::new();
    for (hash, pkcs1, pss, ecdsa) in by_hash {
        for (scheme, method_id) in [(Scheme::RsaPkcs1, pkcs1), (Scheme::RsaPss, pss)] {
            algorithms.push(ChainAlgorithm {
                curve_bits: None,
                key_id: RSA_ENCRYPTION,
                method: Method { scheme, hash },
                method_id,
            });
        }
        for (bits, key_id) in [(256, ECDSA_P256), (384, ECDSA_P384), (521, ECDSA_P521)] {
            let method = Method { scheme: Scheme::Ecdsa, hash };
            algorithms.push(ChainAlgorithm {
                curve_bits: Some(bits),
                key_id,
                method,
                method_id: ecdsa,
            });
        }
    }
    algorithms
}

impl SignatureVerificationAlgorithm for ChainAlgorithm {
    fn verify_signature(
        &self,
        key: &[u8],
        message: &[u8],
        value: &[u8],
    ) -> Result<(), InvalidSignature> {
        let key = match self.curve_bits {
            Some(bits) => PublicKey::on_curve(bits, key),
            None => PublicKey::rsa(key),
        };
        let Some(key) = key else { return Err(InvalidSignature) };
        if matches!(key.kind(), KeyKind::Rsa(..FEWEST_STRONG_BITS)) {
            return Err(InvalidSignature);
        }
        let digest = self.method.hash.of(message);
        if !key.verifies(self.method, &digest, value, EcdsaEncoding::Der) {
            return Err(InvalidSignature);
        }
        Ok(())
    }

    fn public_key_alg_id(&self) -> AlgorithmIdentifier {
        self.key_id
    }

    fn signature_alg_id(&self) -> AlgorithmIdentifier {
        self.method_id
    }
}
