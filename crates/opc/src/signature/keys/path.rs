//! Building a chain to one trusted certificate. webpki does that, and we add the checks that it leaves out.

use std::time::Duration;

use rustls_pki_types::{
    AlgorithmIdentifier, CertificateDer, InvalidSignature, SignatureVerificationAlgorithm,
    UnixTime, alg_id,
};
use webpki::{EndEntityCert, ExtendedKeyUsageValidator, KeyPurposeIdIter, VerifiedPath};

use super::public_key::{Encoding, FEWEST_STRONG_BITS, PublicKey};
use super::{Certificate, KeyKind, Method, Scheme, constraints};
use crate::signature::Hash;

/// A chain from `signer` to `root` that holds at `time`. What the signer may do is checked apart.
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
    let algorithms: Vec<_> =
        algorithms.iter().map(|known| known as &dyn SignatureVerificationAlgorithm).collect();

    let chain_of = |path: &VerifiedPath| {
        let on_path = path.intermediate_certificates().filter_map(|used| {
            others.iter().copied().find(|other| other.der() == used.der().as_ref())
        });
        [signer].into_iter().chain(on_path).chain([root]).collect::<Vec<_>>()
    };
    // webpki looks at no key usage, and at nothing of the root but its name, key and name constraints.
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

/// The place of the first issuer that may not have issued what is below it, and why not.
pub(super) fn fault_of_issuers(chain: &[&Certificate]) -> Option<(usize, String)> {
    (1..chain.len()).find_map(|index| {
        let issuer = chain[index];
        // An authority that hands over to its next key does not lengthen the path (RFC 5280, 4.2.1.9).
        let authorities = chain[1..index].iter().filter(|below| !below.is_self_issued()).count();
        let fault = issuer.fault_as_issuer(authorities);
        Some((index, fault.or_else(|| constraints::fault(issuer, &chain[..index]))?))
    })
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
