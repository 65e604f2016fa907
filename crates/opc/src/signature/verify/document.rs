//! Verifying the XML of one signature: its value, and the digests of the elements that it signs.
//!
//! Signed elements are parsed again from their canonical bytes, which are the bytes that are digested. So no
//! trick of spelling can make us use anything other than what was verified.

use std::collections::HashMap;

use amlx_text::quoted;
use xml_sec::{Document, Node};

use super::fault::{Fault, FaultOrError};
use crate::identifiers::XML_SIGNATURE_NAMESPACE;
use crate::signature::canonical::{Canonical, NotCanonical};
use crate::signature::keys::{
    EcdsaEncoding, MOST_CERTIFICATES, PresentedCertificates, too_many_certificates,
};
use crate::signature::manifest::{decode_base64, stated_digest};
use crate::signature::structure::transforms;
use crate::signature::{Certificate, Hash, KeyKind, Method};
use crate::xml_tree::Element;
use crate::{Limit, Limits, PartName, Result};

const PACKAGE_OBJECT: &str = "idPackageObject";

/// Limits the bytes that are canonicalized for all signatures of a package. Without this limit, signatures could
/// name the same bytes again and again.
pub(super) struct Budget<'a> {
    limits: &'a Limits,
    spent: u64,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, spent: 0 }
    }

    /// Counts `bytes`, and fails if the total is past the limit.
    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes);
        self.limits.enforce(Limit::PackageXml, self.spent, || {
            "the XML that is canonicalized for the signatures".to_owned()
        })
    }
}

/// The result of verifying a signature value: whose key has signed the package object, and how.
pub(super) struct VerifiedValue {
    pub presented: PresentedCertificates,
    pub method: Method,
    pub key: KeyKind,
    /// The weakest hash function of the value and of the references in `SignedInfo`.
    pub weakest: Hash,
}

/// The parsed XML of a signature part.
pub(super) struct SignatureDocument<'a> {
    root: Node<'a, 'a>,
    by_id: HashMap<&'a str, Node<'a, 'a>>,
    name: &'a PartName,
    limits: &'a Limits,
}

impl<'a> SignatureDocument<'a> {
    /// Fails if the root is not a `Signature`, or if an Id is not unique.
    pub fn new(
        tree: &'a Document<'a>,
        name: &'a PartName,
        limits: &'a Limits,
    ) -> Result<Self, Fault> {
        let root = tree.root_element();
        if !is_named(root, "Signature") {
            return Err(Fault::broken("it is not an XML signature"));
        }
        let mut by_id = HashMap::new();
        for element in root.descendants() {
            if let Some(id) = element.attribute("Id")
                && by_id.insert(id, element).is_some()
            {
                return Err(Fault::broken(format!(
                    "two of its elements have the Id {}",
                    quoted(id)
                )));
            }
        }
        Ok(Self { root, by_id, name, limits })
    }

    /// Returns the package object. It is not verified until [`verify_value`](Self::verify_value) has passed.
    pub fn package_object(&self, budget: &mut Budget) -> Result<Element, FaultOrError> {
        let has_the_id = |object: &Node| object.attribute("Id") == Some(PACKAGE_OBJECT);
        let object = children(self.root, "Object")
            .find(has_the_id)
            .ok_or(Fault::broken("it has no package object"))?;
        self.read(&self.canonical(object, Canonical::default(), budget)?)
    }

    /// Verifies the signature value, and the digests of the elements that `SignedInfo` refers to.
    ///
    /// If the signature embeds no certificate, `in_parts` returns those of its certificate parts (M6.4). If
    /// there are none either, the signer is searched among `trusted`.
    pub fn verify_value(
        &self,
        in_parts: impl FnOnce() -> Result<Vec<Certificate>, FaultOrError>,
        trusted: &[Certificate],
        budget: &mut Budget,
    ) -> Result<VerifiedValue, FaultOrError> {
        let element = only_child(self.root, "SignedInfo")?;
        let form = only_child(element, "CanonicalizationMethod")?
            .attribute("Algorithm")
            .unwrap_or_default();
        let signed_bytes =
            self.canonical(element, algorithm(form, Canonical::from_uri)?, budget)?;
        let info = self.read(&signed_bytes)?;
        let method = info.child("SignatureMethod").and_then(|method| method.attribute("Algorithm"));
        let method = algorithm(method.unwrap_or_default(), Method::from_uri)?;

        let mut others = self.embedded_certificates()?;
        if others.is_empty() {
            others = in_parts()?;
        }
        let has_more = others.len() > MOST_CERTIFICATES;
        others.truncate(MOST_CERTIFICATES);
        let value =
            decode_base64(&text(only_child(self.root, "SignatureValue")?)).unwrap_or_default();
        let digest = method.hash.of(&signed_bytes);
        let candidates = if others.is_empty() { trusted } else { &others };
        let (signer, key) = find_signer(candidates, method, &digest, &value)
            .ok_or_else(|| no_signer_fault(&others, has_more, !trusted.is_empty()))?;
        others.retain(|other| *other != signer);
        let weakest = self.verify_references(&info, budget)?.min(method.hash);
        Ok(VerifiedValue {
            presented: PresentedCertificates { signer, others, has_more },
            method,
            key,
            weakest,
        })
    }

    /// Verifies the digest of each reference in `SignedInfo`, and returns the weakest hash function among them.
    fn verify_references(&self, info: &Element, budget: &mut Budget) -> Result<Hash, FaultOrError> {
        let mut weakest = Hash::Sha512;
        let mut names_package_object = false;
        for reference in info.all("Reference") {
            let uri = reference.attribute("URI").unwrap_or_default();
            let id = uri.strip_prefix('#').ok_or(Fault::unverifiable(format!(
                "it signs {}, which is outside the signature",
                quoted(uri)
            )))?;
            let element = self
                .by_id
                .get(id)
                .ok_or(Fault::broken(format!("its signed element {} is missing", quoted(id))))?;
            let mut form = None;
            for step in transforms(reference) {
                let next = algorithm(
                    step.attribute("Algorithm").unwrap_or_default(),
                    Canonical::from_uri,
                )?;
                form.get_or_insert(next);
            }
            // A reference by Id drops comments, whatever its transform says.
            let form = form.unwrap_or_default().then(Canonical::default());
            let (hash, stated) = stated_digest(reference);
            let hash =
                hash.ok_or(Fault::unverifiable("it uses a digest that is unknown or not allowed"))?;
            if hash.of(&self.canonical(*element, form, budget)?) != stated {
                let what = if id == PACKAGE_OBJECT {
                    "its manifest or its time".to_owned()
                } else {
                    format!("its element {}", quoted(id))
                };
                return Err(Fault::broken(format!("{what} has changed since it was signed")).into());
            }
            weakest = weakest.min(hash);
            names_package_object |= id == PACKAGE_OBJECT;
        }
        if names_package_object {
            Ok(weakest)
        } else {
            Err(Fault::broken("it does not sign its manifest").into())
        }
    }

    /// Returns the certificates in `KeyInfo`. One more than the limit is read, to show that there are too many.
    fn embedded_certificates(&self) -> Result<Vec<Certificate>, Fault> {
        let data = children(self.root, "KeyInfo").flat_map(|info| children(info, "X509Data"));
        let read = |element| {
            let certificate =
                decode_base64(&text(element)).and_then(|der| Certificate::from_der(&der).ok());
            certificate.ok_or(Fault::unverifiable("a certificate in it cannot be read"))
        };
        data.flat_map(|data| children(data, "X509Certificate"))
            .take(MOST_CERTIFICATES + 1)
            .map(read)
            .collect()
    }

    /// Returns the canonical form of an element, and counts the work against the budget.
    fn canonical(
        &self,
        element: Node,
        form: Canonical,
        budget: &mut Budget,
    ) -> Result<Vec<u8>, FaultOrError> {
        // The whole document is walked, however small the element.
        budget.spend(element.document().input_text().len() as u64)?;
        Ok(form.of_element(element)?)
    }

    /// Parses the canonical bytes of an element.
    fn read(&self, canonical: &[u8]) -> Result<Element, FaultOrError> {
        Ok(Element::parse(canonical, self.name.as_str(), self.limits)?
            .ok_or(NotCanonical::Malformed)?)
    }
}

/// Returns the certificate whose key verifies the value. XML signatures allow certificates in any order.
fn find_signer(
    certificates: &[Certificate],
    method: Method,
    digest: &[u8],
    value: &[u8],
) -> Option<(Certificate, KeyKind)> {
    for certificate in certificates {
        if let Some(key) = certificate.public_key()
            && key.verifies(method, digest, value, EcdsaEncoding::Plain)
        {
            return Some((certificate.clone(), key.kind()));
        }
    }
    None
}

/// Explains why no key verifies the value. `certificates` are those that came with the signature.
fn no_signer_fault(certificates: &[Certificate], has_more: bool, has_trusted: bool) -> Fault {
    if certificates.is_empty() && has_trusted {
        Fault::unverifiable(
            "it has no certificate, and its value matches none of the trusted certificates",
        )
    } else if certificates.is_empty() {
        Fault::unverifiable(
            "it has no certificate, so the signer's certificate has to be among the trusted ones",
        )
    } else if has_more {
        Fault::unverifiable(too_many_certificates())
    } else if certificates.iter().any(|certificate| certificate.key().is_none()) {
        Fault::unverifiable(
            "its key is neither RSA of 1024 to 8192 bits nor on P-256, P-384 or P-521",
        )
    } else {
        Fault::broken("its value does not match its certificate and the signed data")
    }
}

/// Looks up an algorithm by its URI. An unknown algorithm makes the signature unverifiable.
fn algorithm<T>(uri: &str, from_uri: impl Fn(&str) -> Option<T>) -> Result<T, Fault> {
    from_uri(uri).ok_or_else(|| {
        Fault::unverifiable(format!(
            "it uses the algorithm {}, which is unknown or not allowed",
            quoted(uri)
        ))
    })
}

fn is_named(node: Node, name: &str) -> bool {
    node.is_element() && node.has_tag_name((XML_SIGNATURE_NAMESPACE, name))
}

fn children<'a>(parent: Node<'a, 'a>, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    parent.children().filter(move |&child| is_named(child, name))
}

fn only_child<'a>(parent: Node<'a, 'a>, name: &'static str) -> Result<Node<'a, 'a>, Fault> {
    match children(parent, name).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        _ => Err(Fault::broken(format!("it does not have exactly one `{name}`"))),
    }
}

fn text(element: Node) -> String {
    element.children().filter(Node::is_text).filter_map(Node::text).collect()
}
