//! Checking the name constraints that webpki does not apply (RFC 5280, 4.2.1.10). webpki looks only at
//! alternative names, so it misses a mail address or a host name in the subject.

use std::mem::discriminant;

use amlx_text::quoted;
use sha2::digest::const_oid::ObjectIdentifier;
use x509_cert::ext::pkix::constraints::name::GeneralSubtrees;
use x509_cert::ext::pkix::name::GeneralName;
use x509_cert::ext::pkix::{NameConstraints, SubjectAltName};

use super::Certificate;
use super::name::{printed_alternative, text_of};

const COMMON_NAME: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.5.4.3");
const EMAIL_ADDRESS: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.1");
const UTF8_MAILBOX: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.5.5.7.8.9");

/// Returns how the certificates `below` break the name constraints of `issuer`, if they do. The signer's
/// certificate is the first of `below`.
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
        let mut ruled_out =
            addresses.into_iter().find(|address| !mail.allow(address, covers_address));
        // If no alternative name is a host, the signer's common name counts as one. OpenSSL does the same.
        let has_host_name = alternatives.iter().any(|name| matches!(name, GeneralName::DnsName(_)));
        if ruled_out.is_none() && is_signer && !has_host_name {
            let mut names = in_subject(certificate, COMMON_NAME).into_iter();
            ruled_out = names.find(|name| is_host(name) && !hosts.allow(name, covers_host));
        }
        if let Some(name) = ruled_out {
            return Some(format!("has a name constraint that does not allow {}", quoted(&name)));
        }
    }
    None
}

/// Describes a constraint of `issuer` that webpki does not support. webpki refuses the certificates `below`
/// for such a constraint, whether or not their names obey it.
pub(super) fn unsupported(issuer: &Certificate, below: &[&Certificate]) -> Option<String> {
    let (_, constraints) = issuer.body().get_extension::<NameConstraints>().ok()??;
    let names: Vec<_> = below.iter().flat_map(|below| alternative_names(below)).collect();
    let is_used =
        |base: &GeneralName| names.iter().any(|name| discriminant(name) == discriminant(base));
    let permitted = constraints.permitted_subtrees.iter().flatten();
    let excluded = constraints.excluded_subtrees.iter().flatten();
    for subtree in permitted.chain(excluded) {
        let kind = match &subtree.base {
            // Every certificate has a directory name, which is its subject.
            GeneralName::DirectoryName(_) => {
                return Some(not_supported("directory names (dirName)"));
            }
            GeneralName::DnsName(_) | GeneralName::IpAddress(_) => continue,
            GeneralName::Rfc822Name(_) => "mail addresses among alternative names",
            GeneralName::UniformResourceIdentifier(_) => "URIs",
            _ => "other names",
        };
        if is_used(&subtree.base) {
            return Some(not_supported(kind));
        }
    }
    None
}

/// Returns the host or IP address among the alternative names of `below` that `issuer` rules out. webpki
/// applies these constraints itself, so this function only explains its refusal.
pub(super) fn ruled_out(issuer: &Certificate, below: &Certificate) -> Option<String> {
    let (_, constraints) = issuer.body().get_extension::<NameConstraints>().ok()??;
    for name in alternative_names(below) {
        let compare_with = |subtrees: &Option<GeneralSubtrees>| -> Vec<bool> {
            subtrees
                .iter()
                .flatten()
                .filter_map(|subtree| covers_name(&subtree.base, &name))
                .collect()
        };
        let permitted = compare_with(&constraints.permitted_subtrees);
        let is_permitted = permitted.is_empty() || permitted.contains(&true);
        let is_excluded = compare_with(&constraints.excluded_subtrees).contains(&true);
        if is_excluded || !is_permitted {
            return printed_alternative(&name);
        }
    }
    None
}

/// Whether the constraint `base` covers `name`. Returns `None` unless both are hosts or both are IP addresses.
fn covers_name(base: &GeneralName, name: &GeneralName) -> Option<bool> {
    match (base, name) {
        (GeneralName::DnsName(base), GeneralName::DnsName(host)) => {
            covers_host(base.as_str(), host.as_str())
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

/// The constraints on one kind of name.
struct Subtrees<'a> {
    permitted: Vec<&'a str>,
    excluded: Vec<&'a str>,
}

impl<'a> Subtrees<'a> {
    /// Collects the constraints for which `pick` returns a text.
    fn of(constraints: &'a NameConstraints, pick: fn(&GeneralName) -> Option<&str>) -> Self {
        let picked = |subtrees: &'a Option<GeneralSubtrees>| {
            subtrees.iter().flatten().filter_map(|subtree| pick(&subtree.base)).collect()
        };
        Self {
            permitted: picked(&constraints.permitted_subtrees),
            excluded: picked(&constraints.excluded_subtrees),
        }
    }

    fn is_empty(&self) -> bool {
        self.permitted.is_empty() && self.excluded.is_empty()
    }

    /// Whether the constraints allow `name`. `covers` returns `None` for a name that it cannot compare, and no
    /// constraint allows such a name.
    fn allow(&self, name: &str, covers: fn(&str, &str) -> Option<bool>) -> bool {
        let is_permitted = self.permitted.is_empty()
            || self.permitted.iter().any(|base| covers(base, name) == Some(true));
        is_permitted && self.excluded.iter().all(|base| covers(base, name) == Some(false))
    }
}

/// Whether the constraint `base` covers a mail address. `base` is a mailbox, a host, or a domain with a
/// leading dot, which means all hosts of that domain.
fn covers_address(base: &str, address: &str) -> Option<bool> {
    if !address.bytes().all(|byte| byte.is_ascii_graphic()) {
        return None;
    }
    let (user, host) = address.rsplit_once('@')?;
    Some(match base.rsplit_once('@') {
        Some((base_user, base_host)) => {
            (base_user.is_empty() || base_user == user) && base_host.eq_ignore_ascii_case(host)
        }
        None if base.starts_with('.') => covers_host(base, host)?,
        None => base.eq_ignore_ascii_case(host),
    })
}

/// Whether `host` is the domain `base` or lies below it.
fn covers_host(base: &str, host: &str) -> Option<bool> {
    let host = host.to_ascii_lowercase();
    Some(host.strip_suffix(&base.to_ascii_lowercase()).is_some_and(|rest| {
        base.is_empty() || base.starts_with('.') || rest.is_empty() || rest.ends_with('.')
    }))
}

/// Whether `name` has the form of a host name with at least one dot.
fn is_host(name: &str) -> bool {
    let is_label = |label: &str| {
        !label.is_empty()
            && label.trim_matches('-') == label
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    name.contains('.') && name.split('.').all(is_label)
}

/// Returns the values of all attributes of one kind in the certificate's subject.
fn in_subject(certificate: &Certificate, kind: ObjectIdentifier) -> Vec<String> {
    let attributes = certificate.body().subject().iter().filter(|attribute| attribute.oid == kind);
    attributes.map(|attribute| text_of(&attribute.value).unwrap_or_default()).collect()
}

pub(super) fn alternative_names(certificate: &Certificate) -> Vec<GeneralName> {
    let extension = certificate.body().get_extension::<SubjectAltName>().ok().flatten();
    extension.map(|(_, names)| names.0).unwrap_or_default()
}
