//! The XML of one signature: its value, and the digests of the elements that it signs.
//!
//! What is signed is read again from its canonical bytes, which are what the digests are made of. So
//! no trick of spelling can make us act on anything but what was verified.

use std::collections::HashMap;

use amlx_text::quoted;
use xml_sec::{Document, Node};

use super::fault::{Fault, Stop};
use crate::identifiers::XML_SIGNATURE_NAMESPACE;
use crate::signature::canonical::{Canonical, NotCanonical};
use crate::signature::keys::{Encoding, MOST_CERTIFICATES, Presented, too_many_certificates};
use crate::signature::manifest::{decode_base64, stated_digest};
use crate::signature::structure::transforms;
use crate::signature::{Certificate, Hash, KeyKind, Method};
use crate::xml_tree::Element;
use crate::{Limit, Limits, PartName, Result};

const PACKAGE_OBJECT: &str = "idPackageObject";

/// Counts the bytes that are canonicalized for the signatures of a package, which could name the same ones again and again.
pub(super) struct Budget<'a> {
    limits: &'a Limits,
    spent: u64,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, spent: 0 }
    }

    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes);
        self.limits.enforce(Limit::PackageXml, self.spent, || {
            "what the signatures have had canonicalized".to_owned()
        })
    }
}

/// Whose key has signed the package object, and how.
pub(super) struct Vouched {
    pub presented: Presented,
    pub method: Method,
    pub key: KeyKind,
    pub weakest: Hash,
}

pub(super) struct SignatureDocument<'a> {
    root: Node<'a, 'a>,
    by_id: HashMap<&'a str, Node<'a, 'a>>,
    name: &'a PartName,
    limits: &'a Limits,
}

impl<'a> SignatureDocument<'a> {
    pub fn new(
        tree: &'a Document<'a>,
        name: &'a PartName,
        limits: &'a Limits,
    ) -> Result<Self, Fault> {
        let root = tree.root_element();
        if !is_named(root, "Signature") {
            return Err(Fault::broken("it is no XML signature"));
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

    /// It is verified only once [`verify_value`](Self::verify_value) has passed.
    pub fn package_object(&self, budget: &mut Budget) -> Result<Element, Stop> {
        let is_it = |object: &Node| object.attribute("Id") == Some(PACKAGE_OBJECT);
        let object = children(self.root, "Object")
            .find(is_it)
            .ok_or(Fault::broken("it has no package object"))?;
        self.read(&self.canonical(object, Canonical::default(), budget)?)
    }

    /// `in_parts` gives the certificates for a signature that embeds none (M6.4). One that comes without
    /// any may be by a signer among `trusted`.
    pub fn verify_value(
        &self,
        in_parts: impl FnOnce() -> Result<Vec<Certificate>, Stop>,
        trusted: &[Certificate],
        budget: &mut Budget,
    ) -> Result<Vouched, Stop> {
        let element = only_child(self.root, "SignedInfo")?;
        let form = only_child(element, "CanonicalizationMethod")?
            .attribute("Algorithm")
            .unwrap_or_default();
        let signed_bytes = self.canonical(element, known(form, Canonical::from_uri)?, budget)?;
        let info = self.read(&signed_bytes)?;
        let method = info.child("SignatureMethod").and_then(|method| method.attribute("Algorithm"));
        let method = known(method.unwrap_or_default(), Method::from_uri)?;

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
            .ok_or_else(|| lack_of_signer(&others, has_more, !trusted.is_empty()))?;
        others.retain(|other| *other != signer);
        let weakest = self.verify_references(&info, budget)?.min(method.hash);
        Ok(Vouched { presented: Presented { signer, others, has_more }, method, key, weakest })
    }

    /// Gives the weakest hash among them.
    fn verify_references(&self, info: &Element, budget: &mut Budget) -> Result<Hash, Stop> {
        let (mut weakest, mut names_package_object) = (Hash::Sha512, false);
        for reference in info.all("Reference") {
            let uri = reference.attribute("URI").unwrap_or_default();
            let id = uri.strip_prefix('#').ok_or(Fault::unverifiable(format!(
                "it signs {}, which is outside it",
                quoted(uri)
            )))?;
            let element = self
                .by_id
                .get(id)
                .ok_or(Fault::broken(format!("its signed element {} is gone", quoted(id))))?;
            let mut form = None;
            for step in transforms(reference) {
                let next =
                    known(step.attribute("Algorithm").unwrap_or_default(), Canonical::from_uri)?;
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

    fn canonical(
        &self,
        element: Node,
        form: Canonical,
        budget: &mut Budget,
    ) -> Result<Vec<u8>, Stop> {
        // The whole document is walked, however small the element.
        budget.spend(element.document().input_text().len() as u64)?;
        Ok(form.of_element(element)?)
    }

    fn read(&self, canonical: &[u8]) -> Result<Element, Stop> {
        Ok(Element::parse(canonical, self.name.as_str(), self.limits)?
            .ok_or(NotCanonical::Malformed)?)
    }
}

/// XML signatures leave the order of certificates open, so the signer is the one whose key fits.
fn find_signer(
    certificates: &[Certificate],
    method: Method,
    digest: &[u8],
    value: &[u8],
) -> Option<(Certificate, KeyKind)> {
    certificates.iter().find_map(|certificate| {
        let key = certificate.public_key()?;
        key.verifies(method, digest, value, Encoding::Plain)
            .then(|| (certificate.clone(), key.kind()))
    })
}

fn lack_of_signer(own: &[Certificate], has_more: bool, has_trusted: bool) -> Fault {
    if own.is_empty() && has_trusted {
        Fault::unverifiable(
            "it comes without a certificate, and its value fits none of the trusted ones",
        )
    } else if own.is_empty() {
        Fault::unverifiable(
            "it comes without a certificate, so the signer's has to be among the trusted ones",
        )
    } else if has_more {
        Fault::unverifiable(too_many_certificates())
    } else if own.iter().any(|certificate| certificate.key().is_none()) {
        Fault::unverifiable(
            "its key is neither RSA of 1024 to 8192 bits nor on P-256, P-384 or P-521",
        )
    } else {
        Fault::broken("its value does not fit its certificate and what it signs")
    }
}

fn known<T>(uri: &str, from_uri: impl Fn(&str) -> Option<T>) -> Result<T, Fault> {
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
        _ => Err(Fault::broken(format!("it has not exactly one `{name}`"))),
    }
}

fn text(element: Node) -> String {
    element.children().filter(Node::is_text).filter_map(Node::text).collect()
}
