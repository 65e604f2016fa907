//! Checks a package of any format, using only the rules of OPC.

use opc::Package;

use crate::load::unwrapped;
use crate::{Finding, Result, rules};

/// Returns the findings about a package, without any rule of AutomationML.
pub(crate) fn package_alone(package: Package) -> Result<Vec<Finding>> {
    let (package, about_wrapping_folder) = unwrapped(package)?;
    let mut findings = Vec::new();
    if let Some(finding) = about_wrapping_folder {
        findings.push(finding);
    }
    findings.extend(package.validate()?);
    if package.content_types_item().is_some() && package.relationships_part(None).is_none() {
        let message = "the package has no relationships, so no reader will find an entry point";
        findings.push(Finding::new(rules::NO_PACKAGE_RELATIONSHIPS, message));
    }
    Ok(findings)
}
