//! Finding the real reason why a signer is not trusted. webpki reports only the error that it finds most
//! specific, and that error may be about a chain that ends at no trusted certificate.

use std::time::Duration;

use amlx_text::{Advice, Setting, advice, quoted};

use super::certificate::CRITICAL_IN_CHAINS;
use super::path::{self, fault_of_issuers};
use super::public_key::FEWEST_STRONG_BITS;
use super::walk::walk;
use super::{Certificate, KeyKind, PresentedCertificates, Trust, constraints};
use crate::signature::Hash;

/// The most certificates that are read from one signature. Each may cost a verification, and no real chain
/// is half as long.
pub(in crate::signature) const MOST_CERTIFICATES: usize = 16;

impl Trust {
    /// Returns the reason why the signer is not trusted. The caller has already found that it is not.
    pub(super) fn distrust(&self, presented: &PresentedCertificates) -> Advice {
        let PresentedCertificates { signer, others, has_more } = presented;
        let issuers: Vec<&Certificate> = self.certificates.iter().chain(others).collect();
        let is_trusted = |certificate: &Certificate| self.certificates.contains(certificate);
        let chain = match walk(signer, &issuers, is_trusted) {
            Ok(chain) if chain.len() == 1 || !signer.is_self_signed() => chain,
            _ => return if *has_more { too_many_certificates().into() } else { NO_CHAIN.into() },
        };
        if let Some(fault) = self.fault_of_time_alone(presented, &chain) {
            return advice![
                fault,
                "; ",
                Setting::At,
                " sets another time, such as the time of signing"
            ];
        }
        if let Some(fault) = lasting_fault(&chain) {
            return fault.into();
        }
        if *has_more {
            return too_many_certificates().into();
        }
        fault_by_webpki(&chain).into()
    }

    /// If the signer would be trusted at another time, returns which certificate is not valid at the time asked for.
    ///
    /// If a chain is valid at any time, it is valid when its youngest certificate starts. So only the start
    /// times have to be tried.
    fn fault_of_time_alone(
        &self,
        presented: &PresentedCertificates,
        chain: &[&Certificate],
    ) -> Option<String> {
        let mut candidates: Vec<&Certificate> = presented.others.iter().collect();
        candidates.push(&presented.signer);
        let mut starts: Vec<Duration> =
            candidates.iter().chain(chain).map(|certificate| certificate.start()).collect();
        for root in &self.certificates {
            if candidates.iter().any(|below| below.names_as_issuer(root)) {
                starts.push(root.start());
            }
        }
        starts.sort();
        starts.dedup();
        let valid_chain =
            starts.into_iter().rev().find_map(|time| self.chain_at(presented, time))?;
        let valid_chain: Vec<&Certificate> = valid_chain.iter().collect();
        first_fault(&valid_chain, |_, link| link.fault_of_time(self.time))
    }
}

const NO_CHAIN: &str =
    "its certificate is not among the trusted ones, and no chain leads to one of them";

pub(in crate::signature) fn too_many_certificates() -> String {
    format!(
        "it has more than {MOST_CERTIFICATES} certificates, which is not supported; only the first {MOST_CERTIFICATES} are read"
    )
}

/// Returns the first fault in a chain, as a sentence that names the certificate. `fault` is called with each
/// certificate and its index. The chain starts with the signer's certificate.
fn first_fault(
    chain: &[&Certificate],
    fault: impl Fn(usize, &Certificate) -> Option<String>,
) -> Option<String> {
    chain.iter().enumerate().find_map(|(index, link)| {
        let fault = fault(index, link)?;
        Some(match index {
            0 => format!("its certificate {fault}"),
            _ => format!("its issuer {} {fault}", quoted(&link.subject())),
        })
    })
}

/// Returns a fault that makes the chain invalid at every time.
fn lasting_fault(chain: &[&Certificate]) -> Option<String> {
    let signer = chain.first()?;
    if let Some(fault) = signer.fault_as_signer() {
        return Some(format!("its certificate {fault}"));
    }
    if let Some((index, fault)) = fault_of_issuers(chain) {
        return Some(format!("its issuer {} {fault}", quoted(&chain[index].subject())));
    }
    if chain.len() > 1
        && let Some(fault) = signer.fault_in_a_chain()
    {
        return Some(format!("its certificate {fault}, so it can only be trusted directly"));
    }
    // The path lengths are kept if they are counted as RFC 5280 says. But for an intermediate, webpki also
    // counts the self-issued certificates below it.
    let mut intermediates = chain[..chain.len() - 1].iter().skip(1).enumerate();
    if let Some((_, link)) =
        intermediates.find(|(below, link)| link.fault_as_issuer(*below).is_some())
    {
        return Some(format!(
            "its issuer {} limits the path length and has a self-issued certificate below it, which is not supported",
            quoted(&link.subject())
        ));
    }
    first_fault(chain, |index, link| {
        let is_issuer = index > 0;
        if is_issuer {
            let fault =
                fault_of_key(link).or_else(|| constraints::unsupported(link, &chain[..index]));
            if fault.is_some() {
                return fault;
            }
        }
        fault_as_issued(link, chain.get(index + 1)?)
    })
}

/// Returns the reason why the key of an issuer cannot be used in a chain, if there is one.
fn fault_of_key(issuer: &Certificate) -> Option<String> {
    match issuer.key() {
        None => Some(format!(
            "has a key that is not supported: it is neither RSA of {FEWEST_STRONG_BITS} to 8192 bits nor on P-256, P-384 or P-521"
        )),
        Some(KeyKind::Rsa(bits @ ..FEWEST_STRONG_BITS)) => {
            Some(format!("has a key of {bits} bits, which is too short"))
        }
        Some(_) if issuer.is_restricted_to_pss() => {
            Some("has a key that is restricted to PSS, which is not supported".to_owned())
        }
        Some(_) => None,
    }
}

/// Returns what is weak or not supported in the way that `issuer` has issued `link`, if anything is.
fn fault_as_issued(link: &Certificate, issuer: &Certificate) -> Option<String> {
    let method = link.method();
    if method.is_some_and(|method| method.hash == Hash::Sha1) {
        return Some("is signed with SHA-1, which is too weak".to_owned());
    }
    let feature = if method.is_none() {
        format!("is signed with the algorithm {}", link.parsed.signature_algorithm().oid)
    } else if link.has_unusual_pss() {
        "is signed with PSS and a salt length or mask that does not match its digest".to_owned()
    } else if link.body().issuer() != issuer.body().subject() {
        "writes its issuer's name with a different string type, letter case or spacing".to_owned()
    } else {
        format!("has the critical extension {}", link.critical_extension(CRITICAL_IN_CHAINS)?)
    };
    Some(format!("{feature}, which is not supported"))
}

/// Names the alternative name for which webpki has refused the chain. Name constraints do not apply to a
/// self-issued intermediate (RFC 5280, 4.2.1.10), but webpki applies them.
fn fault_of_alternative_names(chain: &[&Certificate]) -> Option<String> {
    let broken = first_fault(chain, |index, issuer| {
        let below = chain[..index].iter().enumerate();
        let mut constrained = below.filter(|(place, link)| *place == 0 || !link.is_self_issued());
        let name = constrained.find_map(|(_, link)| constraints::ruled_out(issuer, link))?;
        Some(format!("has a name constraint that does not allow {}", quoted(&name)))
    });
    if broken.is_some() {
        return broken;
    }
    first_fault(chain, |index, issuer| {
        let name = chain[..index].iter().find_map(|link| constraints::ruled_out(issuer, link))?;
        Some(format!(
            "has a name constraint that does not allow the name {} of a self-issued certificate below it; this is not supported",
            quoted(&name)
        ))
    })
}

/// Explains webpki's error, for a chain in which our own checks find no fault.
fn fault_by_webpki(chain: &[&Certificate]) -> String {
    use webpki::Error::*;
    let start = chain.iter().map(|link| link.start()).max().unwrap_or_default();
    if chain.iter().any(|link| link.fault_of_time(start).is_some()) {
        return "there is no time at which its certificate and all its issuers are valid"
            .to_owned();
    }
    let error = match chain {
        [signer, between @ .., root] => path::build(signer, between, root, start).err(),
        _ => None,
    };
    // If two issuers share a name, webpki also tries the wrong one, and that error hides the real one.
    if matches!(error, Some(NameConstraintViolation | InvalidSignatureForPublicKey))
        && let Some(fault) = fault_of_alternative_names(chain)
    {
        return fault;
    }
    match error {
        Some(InvalidSignatureForPublicKey) if chain.iter().rev().skip(1).any(|link| link.is_self_issued()) => {
            "its chain has a self-issued certificate, and breaks a constraint or has a form that is not supported".to_owned()
        }
        Some(MalformedDnsIdentifier) => {
            "its chain has a name constraint, and an alternative name that is not a valid host name, such as one with a space".to_owned()
        }
        Some(NameConstraintViolation) => {
            "its chain breaks a name constraint of an issuer".to_owned()
        }
        Some(MaximumPathDepthExceeded) => {
            "its chain has more than 6 intermediates, which is not supported".to_owned()
        }
        Some(UnsupportedCertVersion) => {
            "its chain has an intermediate of version 1, which is not supported".to_owned()
        }
        Some(
            UnsupportedSignatureAlgorithmContext(_)
            | UnsupportedSignatureAlgorithmForPublicKeyContext(_),
        ) => "its chain names an algorithm in a form that is not supported".to_owned(),
        Some(other) => format!(
            "a certificate of its chain is malformed, or has a form that is not supported ({other})"
        ),
        None => "its certificates can be combined into too many chains, which is not supported".to_owned(),
    }
}
