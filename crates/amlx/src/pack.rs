//! Packing loose files or an unpacked package.

use std::path::{Path, PathBuf};

use opc::internal::{AtomicFile, Findings, quoted};

use crate::options::setters;
use crate::pattern::Patterns;
use crate::plan::relate::parts_to_relate;
use crate::plan::{Intent, Plan};
use crate::project::{Loose, Reading};
use crate::role::usual_media_type;
use crate::scan::Depth;
use crate::{
    Error, Finding, Layout, Outcome, Project, ReadOptions, ReferenceStyle, Result, Role, Severity,
    Verdict, WriteOptions, rules,
};

/// What to pack, and how.
#[derive(Debug, Clone, Default)]
pub struct PackOptions {
    read: ReadOptions,
    write: WriteOptions,
    allow_missing: bool,
    required: Option<Verdict>,
    roots: Vec<PathBuf>,
    libraries: Vec<PathBuf>,
    include: Vec<String>,
    exclude: Vec<String>,
    references: ReferenceStyle,
    layout: Option<Layout>,
    properties: Vec<(String, String)>,
}

impl PackOptions {
    setters! {
        /// How to read the input.
        set read(read: ReadOptions);
        /// How to write the container.
        set write(write: WriteOptions);
        /// Packs even if files are missing.
        set allow_missing(allow_missing: bool);
        /// Refuses to write a container with a worse verdict.
        some require(required: Verdict);
        /// Makes a document a root. It is named by its file or by its part name.
        push root(roots: impl Into<PathBuf>);
        /// Makes a document a library. It is named by its file or by its part name.
        push library(libraries: impl Into<PathBuf>);
        /// Adds the files below the base that match a pattern, such as `docs/*.pdf`.
        push include(include: impl Into<String>);
        /// Leaves out the files that match a pattern.
        push exclude(exclude: impl Into<String>);
        /// How references are to be spelt.
        set references(references: ReferenceStyle);
        /// Where parts are related from. Without it, an unpacked package keeps the relationships that it has.
        some layout(layout: Layout);
    }

    /// Sets a core property, such as `title` or `creator`.
    #[must_use]
    pub fn property(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.properties.push((name.into(), value.into()));
        self
    }
}

/// Packs documents with all that they need, and folders with all but their hidden files.
///
/// A folder that has `[Content_Types].xml` keeps its types and relationships. The same input gives
/// the same bytes. Nothing outside the base and the maps is read, and no input is changed.
pub fn pack(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    output: impl AsRef<Path>,
    options: &PackOptions,
) -> Result<Outcome> {
    let (inputs, output): (Vec<PathBuf>, _) =
        (inputs.into_iter().map(|input| input.as_ref().to_owned()).collect(), output.as_ref());
    let real_output = output.canonicalize().ok();
    if inputs.iter().any(|input| real_output.is_some() && input.canonicalize().ok() == real_output)
    {
        return Err(Error::Usage(format!("{} is both an input and the output", output.display())));
    }
    // A slip in a property should not wait for all files to be read.
    options
        .properties
        .iter()
        .try_for_each(|(name, value)| opc::CoreProperties::default().set(name, value))?;
    let compressor = options.write.compressor(output)?;
    let loose = Loose {
        inputs: &inputs,
        include: Patterns::new(&options.include),
        exclude: Patterns::new(&options.exclude),
        output: Some(output),
    };
    let mut project = Project::from_files(
        loose,
        &options.read,
        Reading { depth: Depth::References, compressor: Some(&compressor) },
    )?;
    cast_documents(&mut project, options)?;
    let (verdict, findings) = judge(&project, options)?;

    let intent = Intent {
        style: options.references,
        layout: options.layout,
        mends: false,
        properties: &options.properties,
    };
    let Plan { writer, parts, changes, non_portable } =
        Plan::new(&mut project, intent, &options.write, &compressor)?;
    if options.write.dry_run {
        writer.verify()?;
    } else {
        let mut file = AtomicFile::create(output, options.write.overwrite)?;
        writer.write_with(&mut file, &compressor)?;
        file.commit()?;
    }
    // With many small parts, freeing takes a good share of the time. None of it holds an input open.
    rayon::spawn(move || drop((project, writer)));
    Ok(Outcome { verdict, parts, changes, findings, non_portable })
}

fn cast_documents(project: &mut Project, options: &PackOptions) -> Result<()> {
    for (paths, role) in [(&options.libraries, Role::Library), (&options.roots, Role::Root)] {
        for path in paths {
            let below_base = path
                .canonicalize()
                .ok()
                .and_then(|file| Some(file.strip_prefix(project.folder()?).ok()?.to_owned()));
            let id = below_base
                .iter()
                .chain([path])
                .find_map(|name| project.names.find_typed(name.to_str()?));
            let not_packed = || {
                Error::Usage(format!(
                    "{} is not among the packed files; name it as an input too",
                    quoted(&path.to_string_lossy())
                ))
            };
            project.cast(id.ok_or_else(not_packed)?, role)?;
        }
    }
    Ok(())
}

/// The verdict and what it rests on, unless that forbids packing.
fn judge(project: &Project, options: &PackOptions) -> Result<(Option<Verdict>, Vec<Finding>)> {
    use opc::rules::{
        DANGLING_RELATIONSHIP, DUPLICATE_ITEM, MALFORMED_PACKAGE_XML, RELATIONSHIP_TARGET,
        SKIPPED_FILE,
    };
    let is_foreign = project.is_foreign() && !project.is_unreadable();
    let verdict = if is_foreign { project.verdict_of_references() } else { project.verdict() };
    // The plan mends the package's other faults, or they do not bear on the result.
    let matters = |finding: &Finding| match finding.rule() {
        rule if rule == rules::NO_ENTRY_POINT => !is_foreign,
        rule if rule == SKIPPED_FILE => {
            finding.place().is_none_or(|place| project.names.find_typed(place.part()).is_none())
        }
        rule if rule == RELATIONSHIP_TARGET => finding.severity() == Severity::Error,
        rule => {
            [rules::MISSING_TARGET, rules::OUTSIDE_REFERENCE, rules::MALFORMED_DOCUMENT]
                .contains(&rule)
                || [DANGLING_RELATIONSHIP, DUPLICATE_ITEM, MALFORMED_PACKAGE_XML].contains(&rule)
        }
    };
    let decisive = project.decisive_findings()?.finish().into_iter().filter(matters);
    let findings = project.excerpted(
        decisive.map(|finding| finding.fixable(false)).chain(surprises(project, options)).collect(),
    );
    let refusal = match verdict {
        _ if findings.iter().any(|finding| finding.rule() == MALFORMED_PACKAGE_XML) => {
            "its package XML cannot be read".to_owned()
        }
        Verdict::Damaged => "the container would be damaged".to_owned(),
        Verdict::Incomplete if !options.allow_missing => {
            "the container would be incomplete; pass --allow-missing to pack it anyway".to_owned()
        }
        _ if Some(verdict) < options.required => {
            format!("the container would be {verdict}, which --require rules out")
        }
        _ => return Ok(((!is_foreign).then_some(verdict), findings)),
    };
    Err(Error::refused(format!("nothing was written: {refusal}"), findings))
}

/// What is packed as asked, but is hardly what the user has in mind.
fn surprises(project: &Project, options: &PackOptions) -> Vec<Finding> {
    let (mut findings, is_needed) =
        (Findings::new(&project.options.limits), project.needed_by_others());
    let is_container = !project.is_foreign() && project.has_entry_point();
    let is_related =
        parts_to_relate(project, Intent { layout: options.layout, ..Intent::default() });
    for (id, node) in project.live().filter(|_| is_container) {
        let name = || quoted(&node.name.to_path());
        let looks_like_document = || Role::from_media_type(&usual_media_type(&node.name)).is_some();
        if is_needed[id] && node.document.is_none() && looks_like_document() {
            let finding = Finding::new(
                rules::WRONG_TARGET,
                format!("{} is {}", name(), node.describe_content()),
            );
            findings.push(
                finding.with_help("If its export has failed, export it again.").in_part(&node.name),
            );
        } else if !node.declared.is_related && !is_related[id] {
            let finding =
                Finding::new(rules::ORPHAN_PART, format!("the package does not relate {}", name()));
            findings.push(
                finding.with_help("Pass --layout nested to relate every part.").in_part(&node.name),
            );
        }
    }
    findings.finish()
}
