//! Rules that another crate adds to a check.

use opc::toolkit::Findings;

use crate::{Project, Result, Rule};

/// A set of rules from another crate, such as the profile `geometry` of `amlx-geometry`. See
/// [`CheckOptions::extension`](crate::CheckOptions::extension).
///
/// Its findings get their source lines and objects like all others. They do not change the verdict.
///
/// ```
/// use amlx::opc::toolkit::{Findings, rule_table};
/// use amlx::{CheckOptions, Extension, Finding, Input, Project};
///
/// rule_table! {
///     NO_MANUAL = "no-manual", Error, "Our purchasing terms",
///     what: "The container has no PDF file.",
///     why: "Operators need a manual.",
///     fix: "Add one.";
/// }
///
/// fn check(project: &Project) -> amlx::Result<Findings> {
///     let mut findings = Findings::new(project.limits());
///     if project.parts().all(|part| part.name().extension() != Some("pdf")) {
///         findings.push(Finding::new(NO_MANUAL, "there is no manual"));
///     }
///     Ok(findings)
/// }
///
/// let options = CheckOptions::default().extension(Extension::new("purchasing", TABLE, check));
/// let report = amlx::check(Input::bytes("plant.aml", "<CAEXFile/>"), &options)?;
/// assert_eq!(report.findings()[0].rule(), NO_MANUAL);
/// # Ok::<(), amlx::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Extension {
    name: &'static str,
    rules: &'static [Rule],
    pub(crate) check: fn(&Project) -> Result<Findings>,
    pub(crate) takes_lone_meshes: bool,
}

impl Extension {
    /// Makes an extension of its name, its rules, and the function that applies them.
    pub const fn new(
        name: &'static str,
        rules: &'static [Rule],
        check: fn(&Project) -> Result<Findings>,
    ) -> Self {
        Self { name, rules, check, takes_lone_meshes: false }
    }

    /// Declares that the rules are about COLLADA files. Such a file can then be checked without a CAEX document.
    #[must_use]
    pub const fn for_lone_meshes(self) -> Self {
        Self { takes_lone_meshes: true, ..self }
    }

    /// Returns the name.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// Returns the rules.
    pub const fn rules(self) -> &'static [Rule] {
        self.rules
    }
}
