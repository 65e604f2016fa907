//! Deciding whether packing accepts the container that it is about to write.

use amlx_text::{Setting, advice};

use super::options::PackOptions;
use crate::check::{has_damaged_container, has_damaged_document, verdict_of_references};
use crate::edit::Checked;
use crate::{Finding, Profile, Refusal, Result, Severity, Verdict, rules};

/// Refuses a container whose verdict, libraries or profile do not meet the options.
pub(super) fn accept(checked: &Checked, options: &PackOptions) -> Result<()> {
    accept_verdict(checked, options)?;
    checked.require(options.required)?;
    let breaks_profile = |finding: &Finding| {
        finding.severity() == Severity::Error && Profile::of(finding.rule()) == Some(Profile::Uafx)
    };
    if checked.findings.iter().any(breaks_profile) {
        return checked.refuse(
            Refusal::BreaksProfile,
            "the container would not be a valid OPC UA FX descriptor".into(),
        );
    }
    Ok(())
}

/// Refuses a verdict that the user has not allowed.
fn accept_verdict(checked: &Checked, options: &PackOptions) -> Result<()> {
    let Checked { graph, verdict, .. } = *checked;
    if graph.is_foreign() && options.required.is_some() {
        let reason = advice![
            "this OPC package is of another format and has no verdict, so it cannot meet ",
            Setting::Require
        ];
        return checked.refuse(Refusal::BelowRequired, reason);
    }
    if graph.is_foreign() || verdict == Verdict::SelfContained {
        return Ok(());
    }
    let is_damaged = has_damaged_document(graph) || has_damaged_container(graph);
    if !graph.has_entry_point() {
        let fault = if is_damaged { "be damaged" } else { "have no entry point" };
        return checked.refuse(Refusal::NoEntryPoint, advice!["the container would ", fault]);
    }
    if is_damaged && !options.allow_damaged {
        let mut reason = advice!["the container would be damaged; pass "];
        if checked
            .findings
            .iter()
            .any(|finding| finding.severity() == Severity::Error && finding.is_fixable())
        {
            reason = advice![
                reason,
                Setting::Mend,
                " to repair the faults that have one right answer, or "
            ];
        }
        return checked.refuse(
            Refusal::Damaged,
            advice![reason, Setting::AllowDamaged, " to pack it as it is"],
        );
    }
    if !options.allow_missing && verdict_of_references(graph) == Verdict::Incomplete {
        let reason = advice![
            "the container would be incomplete; pass ",
            Setting::AllowMissing,
            " to pack it anyway"
        ];
        return checked.refuse(Refusal::Incomplete, reason);
    }
    Ok(())
}

impl PackOptions {
    /// Whether a finding is no error, or one that the user has accepted beforehand.
    pub(super) fn tolerates(&self, finding: &Finding) -> bool {
        let means_missing = [
            rules::MISSING_TARGET,
            rules::PLACEHOLDER_FILE,
            opc::rules::DANGLING_RELATIONSHIP,
            opc::rules::RELATIONSHIP_TARGET,
        ];
        if finding.severity() < Severity::Error {
            return true;
        }
        if means_missing.contains(&finding.rule()) {
            self.allow_missing
        } else {
            self.allow_damaged
        }
    }
}
