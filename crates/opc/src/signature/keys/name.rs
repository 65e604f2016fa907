//! Printing and comparing the names in certificates, whichever type of string they are written in.

use std::net::IpAddr;

use x509_cert::attr::AttributeTypeAndValue;
use x509_cert::der::{Any, Tag, Tagged};
use x509_cert::ext::pkix::name::GeneralName;
use x509_cert::name::Name;

/// Decodes a string value. Returns `None` if the value is not a string.
pub(super) fn text_of(value: &Any) -> Option<String> {
    let bytes = value.value();
    match value.tag() {
        Tag::BmpString => {
            Some(encoding_rs::UTF_16BE.decode_without_bom_handling(bytes).0.into_owned())
        }
        // A T.61 string holds Latin-1 in practice, and sometimes UTF-8.
        Tag::TeletexString => Some(
            String::from_utf8(bytes.to_vec())
                .unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect()),
        ),
        Tag::Utf8String | Tag::PrintableString | Tag::Ia5String | Tag::NumericString => {
            String::from_utf8(bytes.to_vec()).ok()
        }
        _ => None,
    }
}

/// Returns a name in the form `CN=Works,O=Example` (RFC 4514).
pub(super) fn printed(name: &Name) -> String {
    printed_through(name, |text| text)
}

/// Returns an alternative name as text, or `None` if its kind has no usual spelling.
pub(super) fn printed_alternative(name: &GeneralName) -> Option<String> {
    match name {
        GeneralName::Rfc822Name(text)
        | GeneralName::DnsName(text)
        | GeneralName::UniformResourceIdentifier(text) => {
            Some(text.as_str().escape_default().to_string())
        }
        GeneralName::DirectoryName(name) => Some(printed(name)),
        GeneralName::IpAddress(address) => {
            let v4 = <[u8; 4]>::try_from(address.as_bytes()).map(IpAddr::from);
            let v6 = <[u8; 16]>::try_from(address.as_bytes()).map(IpAddr::from);
            Some(v4.or(v6).ok()?.to_string())
        }
        _ => None,
    }
}

/// Returns a form of a name for comparing. Letter case, repeated spaces and the type of string make no
/// difference in it (RFC 5280, 7.1).
pub(super) fn folded(name: &Name) -> String {
    printed_through(name, |text| {
        text.split_ascii_whitespace().collect::<Vec<_>>().join(" ").to_ascii_lowercase()
    })
}

/// Prints a name, and applies `change` to each of its string values first.
fn printed_through(name: &Name, change: impl Fn(String) -> String) -> String {
    let print = |attribute: &AttributeTypeAndValue| {
        let in_utf8 = text_of(&attribute.value)
            .and_then(|text| Any::new(Tag::Utf8String, change(text).into_bytes()).ok());
        let value = in_utf8.unwrap_or_else(|| attribute.value.clone());
        AttributeTypeAndValue { oid: attribute.oid, value }.to_string()
    };
    let mut levels: Vec<String> = name
        .iter_rdn()
        .map(|level| level.iter().map(print).collect::<Vec<_>>().join("+"))
        .collect();
    levels.reverse();
    levels.join(",")
}
