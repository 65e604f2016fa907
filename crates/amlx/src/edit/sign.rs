//! Signing an existing container, and checking any new signature before it is written.

use std::time::SystemTime;

use amlx_text::{Operation, Setting, advice};
use opc::Package;
use opc::rules::{BROKEN_SIGNATURE, UNVERIFIABLE_SIGNATURE};
use opc::signature::{Signer, VerifyOptions};

use super::{Checked, EditOptions, Editor, Revision, refuse_damage};
use crate::check::uafx;
use crate::graph::Graph;
use crate::model::notice::listed;
use crate::naming::names::PartId;
use crate::plan::Intent;
use crate::scan::Kind;
use crate::source::RunContext;
use crate::{Error, Finding, Input, Notice, Outcome, Refusal, Result, Severity};

/// Adds a signature over every part and relationship. Parts are copied without recompressing, and
/// signatures that are there stay intact. Any OPC package can be signed.
///
/// ```
/// fn sign_in_place(signer: &amlx::signature::Signer) -> amlx::Result<()> {
///     let outcome = amlx::sign("plant.amlx", signer, &Default::default())?;
///     assert!(!outcome.changes().is_empty());
///     Ok(())
/// }
/// ```
///
/// # Errors
///
/// Fails if the container holds the signing key or its password, if an earlier signature is broken, or
/// if the new signature cannot be verified. Also fails as [every edit](EditOptions#errors) can.
pub fn sign(
    container: impl Into<Input>,
    signer: &Signer,
    options: &EditOptions,
) -> Result<Outcome> {
    let Revision { mut editor, writer, .. } = Revision::open_whole(&container.into(), options)?;
    if let Some(&id) = prepare_for(signer, &mut editor)?.first() {
        let name = editor.graph()[id].name.quoted();
        return Err(Error::Usage(format!(
            "{name} is the signing key or its password; remove it from the container first"
        )));
    }
    let intent = Intent { signer: Some(signer), keeps_package_xml: true, ..Intent::default() };
    let edited = writer.finish_editing(editor)?;
    writer.write(edited, intent, |checked| {
        let is_embedded = |finding: &Finding| checked.graph.embedded().findings.contains(finding);
        if checked
            .findings
            .iter()
            .any(|finding| finding.rule() == BROKEN_SIGNATURE && !is_embedded(finding))
        {
            let reason = advice![
                "the container has changed since it was last signed; pass ",
                Setting::DropSignatures,
                " to sign it as it is now"
            ];
            return checked.refuse(Refusal::BreaksSignature, reason);
        }
        refuse_damage(checked, options.allow_damaged)
    })
}

/// Warns if the certificate is unfit, and returns the parts that hold the key or its password.
pub(super) fn prepare_for(signer: &Signer, editor: &mut Editor) -> Result<Vec<PartId>> {
    editor.notify(signer.caveats(SystemTime::now()).into_iter().map(Notice::unfit_certificate));
    let mut secrets = Vec::new();
    for (id, node) in editor.graph().live() {
        let is_the_key =
            node.kind() == Some(Kind::PrivateKey) && signer.is_key_in(&node.content)?;
        if is_the_key || signer.is_secret(&node.content)? {
            secrets.push(id);
        }
    }
    Ok(secrets)
}

/// Refuses a new signature that could not be verified, and warns where a receiver will refuse what is signed.
pub(super) fn review(
    checked: &Checked,
    intent: Intent,
    context: &RunContext,
) -> Result<Vec<Notice>> {
    if intent.signer.is_none() {
        return Ok(Vec::new());
    }
    let Some(package) = checked.graph.package() else { return Ok(Vec::new()) };
    refuse_unverifiable(checked, package, context)?;
    let mut warnings = Vec::from_iter(about_type_parameters(package));
    if intent.descriptor.is_none() && uafx::has_manifest(package) {
        warnings.extend(about_descriptor(checked.graph, context)?);
    }
    Ok(warnings)
}

fn refuse_unverifiable(checked: &Checked, package: &Package, context: &RunContext) -> Result<()> {
    if !checked.findings.iter().any(|finding| finding.rule() == UNVERIFIABLE_SIGNATURE) {
        return Ok(());
    }
    // The finding may be about an earlier signature. The new one is the last.
    let options = VerifyOptions::integrity_only().digester(context.digester.clone());
    let verification = package.verify(&options)?;
    let Some(fault) = verification.signatures().last().and_then(|new| new.faults.first()) else {
        return Ok(());
    };
    let mut reason = advice!["the new signature could not be verified: ", fault.message().clone()];
    if verification.signatures().len() > 1 {
        reason = advice![reason, "; ", Setting::DropSignatures, " removes the earlier ones"];
    }
    checked.refuse(Refusal::BreaksSignature, reason)
}

/// Warns of content types with a parameter.
///
/// .NET compares such a type in a spelling of its own, which Apache POI refuses, so no spelling suits both.
fn about_type_parameters(package: &Package) -> Option<Notice> {
    let with_parameter = package.parts().iter().filter(|part| {
        part.content_type().is_some_and(|media_type| media_type.as_str().contains(';'))
    });
    let names: Vec<String> = with_parameter.map(|part| part.name().to_string()).collect();
    if names.is_empty() {
        return None;
    }
    Some(Notice::warning(format!(
        "the content type of {} has a parameter, so tools built on .NET will refuse the signature",
        listed(&names)
    )))
}

/// Warns if a package with a manifest breaks a rule for descriptors.
fn about_descriptor(graph: &Graph, context: &RunContext) -> Result<Option<Notice>> {
    let mut errors = uafx::check(graph, context)?.finish();
    errors.retain(|finding| finding.severity() == Severity::Error);
    let Some(first) = errors.first() else { return Ok(None) };
    Ok(Some(Notice::warning(advice![
        "the container has a manifest but is not a valid OPC UA FX descriptor, so FX tools may refuse it: ",
        first.message(),
        "; ",
        Operation::Check.with(Setting::Profile).to("uafx"),
        " lists all errors, and ",
        Operation::Pack.with(Setting::Profile).to("uafx"),
        " with ",
        Setting::DropSignatures,
        " makes a descriptor from the unpacked folder"
    ])))
}
