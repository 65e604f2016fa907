//! Signing a container that is there.

use std::time::SystemTime;

use amlx_text::{Remedy, advice};
use opc::rules::BROKEN_SIGNATURE;
use opc::signature::Signer;

use super::{EditOptions, Editor, Revision, refuse_damage};
use crate::naming::names::PartId;
use crate::plan::Intent;
use crate::scan::Kind;
use crate::{Error, Finding, Input, Notice, Outcome, Refusal, Result};

/// Adds a signature over every part and relationship. Parts are copied without recompressing, and
/// signatures that are there stay intact. Any OPC package can be signed.
pub fn sign(
    container: impl Into<Input>,
    signer: &Signer,
    options: &EditOptions,
) -> Result<Outcome> {
    let Revision { mut editor, delivery, .. } = Revision::open_whole(&container.into(), options)?;
    if let Some(&id) = prepare_for(signer, &mut editor)?.first() {
        let name = editor.graph()[id].name.quoted();
        return Err(Error::Usage(format!(
            "{name} is the signing key or its password; remove it from the container first"
        )));
    }
    let intent = Intent { signer: Some(signer), keeps_package_xml: true, ..Intent::default() };
    delivery.deliver(editor, intent, |judged| {
        let is_own = |finding: &Finding| !judged.graph.embedded().findings.contains(finding);
        if judged
            .findings
            .iter()
            .any(|finding| finding.rule() == BROKEN_SIGNATURE && is_own(finding))
        {
            let reason = advice![
                "it has changed since it was last signed; pass ",
                Remedy::set("drop_signatures"),
                " to sign it as it is now"
            ];
            return judged.refuse(Refusal::BreaksSignature, reason);
        }
        refuse_damage(&judged, options.allow_damaged)
    })
}

/// Tells if the certificate will not do, and gives the parts that would give the key away.
pub(super) fn prepare_for(signer: &Signer, editor: &mut Editor) -> Result<Vec<PartId>> {
    editor.notify(signer.caveat(SystemTime::now()).map(Notice::unfit_certificate));
    let mut secrets = Vec::new();
    for (id, node) in editor.graph().live() {
        let is_the_key = node.kind == Some(Kind::PrivateKey) && signer.is_key_in(&node.content)?;
        if is_the_key || signer.is_secret(&node.content)? {
            secrets.push(id);
        }
    }
    Ok(secrets)
}
