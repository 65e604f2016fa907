//! The check of a package of any format, by the rules of OPC alone.

use opc::Package;

use crate::load::unwrapped;
use crate::{Finding, Result, rules};

pub(crate) fn package_alone(package: Package) -> Result<Vec<Finding>> {
    let (package, wrapper) = unwrapped(package)?;
    let mut findings = Vec::from_iter(wrapper);
    findings.extend(package.validate()?);
    if package.content_types_item().is_some() && package.relationships_part(None).is_none() {
        let message = "the package has no relationships, so no reader will find an entry point";
        findings.push(Finding::new(rules::NO_PACKAGE_RELATIONSHIPS, message));
    }
    Ok(findings)
}
