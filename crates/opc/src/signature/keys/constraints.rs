//! The name constraints that webpki does not apply: it looks at alternative names alone, and so
//! passes over an address or a host in the subject (RFC 5280, 4.2.1.10).

use amlx_text::quoted;
use sha2::digest::const_oid::ObjectIdentifier;
use x509_cert::ext::pkix::name::GeneralName;
use x509_cert::ext::pkix::{NameConstraints, SubjectAltName};

use super::Certificate;
use super::name::{printed_alternative, text_of};

const COMMON_NAME: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.5.4.3");
const EMAIL_ADDRESS: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.1");
const UTF8_MAILBOX: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.5.5.7.8.9");

/// What is wrong with the constraints of `issuer` on the certificates below it, of which the signer's is first.
pub(super) fn fault(issuer: &Certificate, below: &[&Certificate]) -> Option<String> {
    let Ok(constraints) = issuer.body().get_extension::<NameConstraints>() else {
        return Some("has name constraints that cannot be read".to_owned());
    };
    let (_, constraints) = constraints?;
    let mail = Subtrees::of(&constraints, |name| match name {
        GeneralName::Rfc822Name(mailbox) => Some(mailbox.as_str()),
        _ => None,
    });
    let hosts = Subtrees::of(&constraints, |name| match name {
        GeneralName::DnsName(host) => Some(host.as_str()),
        _ => None,
    });
    for (index, certificate) in below.iter().enumerate() {
        let is_signer = index == 0;
        if !is_signer && certificate.is_self_issued() {
            continue;
        }
        let alternatives = alternative_names(certificate);
        let mut addresses = in_subject(certificate, EMAIL_ADDRESS);
        for name in &alternatives {
            match name {
                GeneralName::Rfc822Name(address) => addresses.push(address.to_string()),
                GeneralName::OtherName(name)
                    if name.type_id == UTF8_MAILBOX && !mail.is_empty() =>
                {
                    return Some(not_supported("mail addresses in UTF-8"));
                }
                _ => {}
            }
        }
        let mut ruled_out = addresses.into_iter().find(|address| !mail.allow(address, has_address));
        // As OpenSSL does, where no alternative name is a host.
        if is_signer && !alternatives.iter().any(|name| matches!(name, GeneralName::DnsName(_))) {
            let mut names = in_subject(certificate, COMMON_NAME).into_iter();
            ruled_out =
                ruled_out.or(names.find(|name| is_host(name) && !hosts.allow(name, has_host)));
        }
        if let Some(name) = ruled_out {
            return Some(format!("has a name constraint that rules out {}", quoted(&name)));
        }
    }
    None
}

/// The constraint of `issuer` for which webpki refuses a name of `below`, be it kept or not.
pub(super) fn unsupported(issuer: &Certificate, below: &[&Certificate]) -> Option<String> {
    let (_, constraints) = issuer.body().get_extension::<NameConstraints>().ok()??;
    let names: Vec<_> = below.iter().flat_map(|below| alternative_names(below)).collect();
    let is_used = |sort| names.iter().any(|name| std::mem::discriminant(name) == sort);
    let all = [&constraints.permitted_subtrees, &constraints.excluded_subtrees];
    all.into_iter().flatten().flatten().find_map(|subtree| match &subtree.base {
        GeneralName::DirectoryName(_) => Some(not_supported("directory names (dirName)")),
        GeneralName::DnsName(_) | GeneralName::IpAddress(_) => None,
        base if !is_used(std::mem::discriminant(base)) => None,
        GeneralName::Rfc822Name(_) => Some(not_supported("mail addresses among alternative names")),
        GeneralName::UniformResourceIdentifier(_) => Some(not_supported("URIs")),
        _ => Some(not_supported("other names")),
    })
}

/// The host or IP address among the alternative names of `below` that `issuer` rules out. webpki applies
/// these constraints, and this only explains its refusal.
pub(super) fn ruled_out(issuer: &Certificate, below: &Certificate) -> Option<String> {
    let (_, constraints) = issuer.body().get_extension::<NameConstraints>().ok()??;
    let refused = alternative_names(below).into_iter().find(|name| {
        let [permitted, excluded] =
            [&constraints.permitted_subtrees, &constraints.excluded_subtrees].map(|all| {
                all.iter()
                    .flatten()
                    .filter_map(|subtree| has_name(&subtree.base, name))
                    .collect::<Vec<bool>>()
            });
        excluded.contains(&true) || !(permitted.is_empty() || permitted.contains(&true))
    })?;
    printed_alternative(&refused)
}

/// `None` unless both are hosts, or both are IP addresses.
fn has_name(base: &GeneralName, name: &GeneralName) -> Option<bool> {
    match (base, name) {
        (GeneralName::DnsName(base), GeneralName::DnsName(host)) => {
            has_host(base.as_str(), host.as_str())
        }
        (GeneralName::IpAddress(base), GeneralName::IpAddress(address)) => {
            let address = address.as_bytes();
            let (network, mask) = base.as_bytes().split_at(base.as_bytes().len() / 2);
            let mut bytes = address.iter().zip(network).zip(mask);
            Some(
                address.len() == network.len()
                    && bytes.all(|((byte, network), mask)| (byte ^ network) & mask == 0),
            )
        }
        _ => None,
    }
}

fn not_supported(names: &str) -> String {
    format!("has a name constraint on {names}, which is not supported")
}

/// The constraints on one sort of name.
struct Subtrees<'a> {
    permitted: Vec<&'a str>,
    excluded: Vec<&'a str>,
}

impl<'a> Subtrees<'a> {
    fn of(constraints: &'a NameConstraints, pick: fn(&GeneralName) -> Option<&str>) -> Self {
        let [permitted, excluded] =
            [&constraints.permitted_subtrees, &constraints.excluded_subtrees].map(|all| {
                all.iter().flatten().filter_map(|subtree| pick(&subtree.base)).collect()
            });
        Self { permitted, excluded }
    }

    fn is_empty(&self) -> bool {
        self.permitted.is_empty() && self.excluded.is_empty()
    }

    /// `holds` gives `None` for a name that is too odd to compare, which no constraint allows.
    fn allow(&self, name: &str, holds: fn(&str, &str) -> Option<bool>) -> bool {
        (self.permitted.is_empty()
            || self.permitted.iter().any(|base| holds(base, name) == Some(true)))
            && self.excluded.iter().all(|base| holds(base, name) == Some(false))
    }
}

/// `base` is a mailbox, a host, or with a leading dot all hosts of a domain.
fn has_address(base: &str, address: &str) -> Option<bool> {
    if !address.bytes().all(|byte| byte.is_ascii_graphic()) {
        return None;
    }
    let (user, host) = address.rsplit_once('@')?;
    Some(match base.rsplit_once('@') {
        Some((own_user, own_host)) => {
            (own_user.is_empty() || own_user == user) && own_host.eq_ignore_ascii_case(host)
        }
        None if base.starts_with('.') => has_host(base, host)?,
        None => base.eq_ignore_ascii_case(host),
    })
}

fn has_host(base: &str, host: &str) -> Option<bool> {
    let host = host.to_ascii_lowercase();
    Some(host.strip_suffix(&base.to_ascii_lowercase()).is_some_and(|rest| {
        base.is_empty() || base.starts_with('.') || rest.is_empty() || rest.ends_with('.')
    }))
}

fn is_host(name: &str) -> bool {
    let is_label = |label: &str| {
        !label.is_empty()
            && label.trim_matches('-') == label
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    name.contains('.') && name.split('.').all(is_label)
}

fn in_subject(certificate: &Certificate, sort: ObjectIdentifier) -> Vec<String> {
    let attributes = certificate.body().subject().iter().filter(|attribute| attribute.oid == sort);
    attributes.map(|attribute| text_of(&attribute.value).unwrap_or_default()).collect()
}

pub(super) fn alternative_names(certificate: &Certificate) -> Vec<GeneralName> {
    let extension = certificate.body().get_extension::<SubjectAltName>().ok().flatten();
    extension.map(|(_, names)| names.0).unwrap_or_default()
}
