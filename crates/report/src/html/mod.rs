//! The HTML report: one file that needs no network. The templates escape every value that they get.

mod diff;
mod findings;
mod frame;
mod parts;
mod prose;
mod tree;

use std::collections::{BTreeMap, HashSet};

use amlx::opc::Content;
use amlx::opc::rules::BROKEN_SIGNATURE;
use amlx::rules::NO_ENTRY_POINT;
use amlx::signature::Signature;
use amlx::{Input, NotSeen, Part, Project, Report, Severity, Status, Verdict};
use askama::Template;
pub use diff::HtmlDiffReport;
use frame::{SCRIPT, STYLE, VERSION, script_digest};

use crate::checked::tally;
use crate::graph::{Drawing, Graph};
use crate::signatures::facts;
use crate::text::{Wording, count, grouped, natural_order, safe, size};

/// This many parts are shown at first. Laying out thousands of rows takes seconds, so the other
/// rows stay hidden until the reader searches or asks for them.
const ROWS_SHOWN: usize = 50;
/// A list within the description of a signature is cut after this many lines.
const LINES_OF_A_FACT: usize = 10;

/// The HTML report on one input. It is one file that needs no network.
///
/// The [documentation of the crate](crate) has an example.
#[derive(Debug, Clone)]
pub struct HtmlReport<'a> {
    name: &'a str,
    project: Option<&'a Project>,
    report: &'a Report,
    /// The bytes of the input, for its checksum.
    file: Option<Content>,
}

/// The values for the template `report.html`.
#[derive(Template)]
#[template(path = "report.html")]
struct View<'a> {
    name: String,
    file: Option<Fingerprint>,
    banner: Banner,
    objects: Option<tree::Objects>,
    /// Why the objects could not be read.
    no_objects: Option<String>,
    /// What the check did not look at.
    caveats: Vec<String>,
    figures: Vec<(&'static str, String)>,
    references: Option<References>,
    groups: Vec<findings::Group>,
    signatures: Vec<SignatureFacts>,
    parts: Vec<parts::PartRow<'a>>,
    sizes: Vec<parts::SizeRow>,
    tools: Vec<parts::ToolRow>,
}

type SignatureFacts = Vec<(&'static str, Vec<String>)>;

/// The size and the checksum, which tie the report to one file.
struct Fingerprint {
    bytes: String,
    digest: String,
}

/// The box at the top that gives the verdict.
struct Banner {
    verdict: Verdict,
    /// The CSS class, which decides the colour.
    tone: &'static str,
    title: &'static str,
    meaning: String,
}

/// The section about references.
struct References {
    drawing: Drawing,
    is_folded: bool,
    /// The arrows in words.
    lines: Vec<String>,
}

impl<'a> HtmlReport<'a> {
    /// Makes the report on the input called `name`. `project` is `None` for a file that could not
    /// be opened.
    pub fn new(name: &'a str, project: Option<&'a Project>, report: &'a Report) -> Self {
        Self { name, project, report, file: project.and_then(Project::archive) }
    }

    /// Gives the report its input, so that it can show a checksum. This is needed only if the input
    /// is not a readable archive: a document, or a damaged container.
    #[must_use]
    pub fn about(self, input: &Input) -> Self {
        Self { file: self.file.or_else(|| input.file().ok()), ..self }
    }

    /// Whether a text is an HTML report on one input, from any version of amlx.
    pub fn is_report(text: &str) -> bool {
        text.starts_with("<!DOCTYPE html>") && text.contains("<footer>Checked by amlx ")
    }

    /// The former name of [`is_report`](Self::is_report).
    #[deprecated(note = "use `is_report`")]
    pub fn is_page(text: &str) -> bool {
        Self::is_report(text)
    }

    /// Renders the whole HTML document.
    pub fn to_html(&self, wording: Wording) -> String {
        let mut parts: Vec<Part> = match self.project {
            Some(project) => project.parts().collect(),
            None => Vec::new(),
        };
        parts.sort_by(|a, b| natural_order(&a.name().to_path(), &b.name().to_path()));
        let (file, tree) = rayon::join(
            || self.file.as_ref().and_then(fingerprint),
            || self.project.map(Project::tree).transpose(),
        );
        let objects = match &tree {
            Ok(Some(tree)) if !tree.objects().is_empty() => Some(tree::objects(tree)),
            _ => None,
        };
        let no_objects = tree.err().map(|error| safe(&error.advice().worded(wording)).into_owned());
        let references = match self.project {
            Some(project) if !parts.is_empty() => Some(references(project, &parts)),
            _ => None,
        };
        // If the signatures cannot be verified, the check has reported that already.
        let signatures =
            self.project.and_then(|project| project.signatures().ok()).unwrap_or_default();
        let view = View {
            signatures: signatures
                .iter()
                .map(|signature| signature_facts(signature, wording))
                .collect(),
            name: safe(self.name).into_owned(),
            file,
            objects,
            no_objects,
            caveats: self.caveats(wording),
            banner: banner(self.report),
            figures: self.figures(&parts),
            references,
            groups: findings::groups(self.report, wording),
            parts: parts::rows(&parts),
            sizes: parts::sizes(&parts),
            tools: parts::tools(&parts),
        };
        format!("{view}\n")
    }

    /// Returns a sentence for each group of files that the check did not look at.
    fn caveats(&self, wording: Wording) -> Vec<String> {
        let mut not_seen = self.project.map(Project::not_seen).unwrap_or_default();
        // The report goes to other people, who have no use for the names of ignored files.
        not_seen.retain(|file| !file.is_ignored());
        let mut notices = NotSeen::notices(&not_seen);
        if !self.report.unchecked_containers().is_empty() || !self.report.containers().is_empty() {
            notices.extend_from_slice(self.report.notices());
        }
        notices.iter().map(|notice| safe(&notice.advice().worded(wording)).into_owned()).collect()
    }

    /// Returns the terms and values that stand below the verdict.
    fn figures(&self, parts: &[Part]) -> Vec<(&'static str, String)> {
        let mut figures = Vec::new();
        if let Some(project) = self.project {
            let total = size(parts.iter().map(Part::size).sum());
            figures.push(("Content", format!("{}, {total}", count(parts.len(), "part"))));
            figures.push(("Needed files", file_counts(project)));
        }
        for (path, verdict) in self.report.containers() {
            let verdict = verdict.map_or("no verdict", Verdict::name);
            figures.push(("Container", format!("{}: {verdict}", safe(path))));
        }
        figures.push(("Findings", tally(self.report.findings())));
        figures
    }
}

fn banner(report: &Report) -> Banner {
    let verdict = report.verdict().unwrap_or(Verdict::Damaged);
    let (title, meaning) = match verdict {
        Verdict::SelfContained => {
            ("Self-contained", "Every file that the documents need is inside.")
        }
        Verdict::EnvironmentDependent => (
            "Environment-dependent",
            "Some files that the documents need are outside. The project works only where these files can be reached.",
        ),
        Verdict::Incomplete => (
            "Incomplete",
            "Some files that the documents refer to are missing. Add them, or correct the references.",
        ),
        _ if report.is_no_entry_point() => {
            ("No entry point", "This is neither an AutomationML container nor a CAEX document.")
        }
        _ if report.findings().iter().any(|finding| finding.rule() == NO_ENTRY_POINT) => {
            ("Damaged", "There is no CAEX document at which a reader can start.")
        }
        _ if !report.is_about_archive() => {
            ("Damaged", "A document cannot be read completely. Export it again.")
        }
        _ => ("Damaged", "It cannot be read completely. A new copy is needed."),
    };
    // A green banner would tell the reader that all is well.
    let has_errors = report.findings().iter().any(|finding| finding.severity() == Severity::Error);
    let is_altered = report
        .findings()
        .iter()
        .any(|finding| finding.rule() == BROKEN_SIGNATURE && finding.severity() == Severity::Error);
    if is_altered && verdict <= Verdict::Incomplete {
        return Banner {
            verdict,
            tone: "error",
            title,
            meaning: format!("{meaning} Also, it is not what was signed."),
        };
    }
    if has_errors && verdict > Verdict::Incomplete {
        let objection = if is_altered {
            "it is not what was signed"
        } else {
            "the errors below will make some tools fail"
        };
        let meaning = format!("{meaning} However, {objection}.");
        return Banner { verdict, tone: "error", title, meaning };
    }
    Banner { verdict, tone: verdict.name(), title, meaning: meaning.to_owned() }
}

fn signature_facts(signature: &Signature, wording: Wording) -> SignatureFacts {
    let mut facts = facts(signature, LINES_OF_A_FACT, wording);
    for line in facts.iter_mut().flat_map(|(_, lines)| lines) {
        *line = safe(line).into_owned();
    }
    facts
}

/// Returns how many of `total` entries are left out if `most` are shown, or `None` if all are shown.
fn count_beyond(total: usize, most: usize) -> Option<String> {
    if total > most { Some(grouped((total - most) as u64)) } else { None }
}

fn fingerprint(file: &Content) -> Option<Fingerprint> {
    let digest = file.fingerprint().ok()?.iter().map(|byte| format!("{byte:02x}")).collect();
    Some(Fingerprint { bytes: grouped(file.size()), digest })
}

/// Counts the needed files, as in `12 inside, 1 missing`. A file counts once, however often it is
/// referred to.
fn file_counts(project: &Project) -> String {
    let mut files = BTreeMap::<Status, HashSet<String>>::new();
    for reference in project.references().filter(|reference| reference.kind().is_needed()) {
        let location = match reference.target().part().or(reference.target().expected()) {
            Some(name) => name.as_str(),
            None => reference.value().split('#').next().unwrap_or_default(),
        };
        files.entry(reference.status()).or_default().insert(location.to_ascii_lowercase());
    }
    let words: Vec<String> = files
        .iter()
        .map(|(status, names)| format!("{} {}", grouped(names.len() as u64), status.name()))
        .collect();
    words.join(", ")
}

fn references(project: &Project, parts: &[Part]) -> References {
    let graph = Graph::new(parts, project.references(), true, true);
    let mut lines = Vec::new();
    for (&(source, target), &references) in &graph.edges {
        let source = &graph.nodes[source];
        let target = &graph.nodes[target];
        let references = count(references, "reference");
        lines.push(format!(
            "{} needs {} ({}; {references})",
            safe(&source.label),
            safe(&target.label),
            target.caption()
        ));
    }
    References {
        drawing: Drawing::of(&graph),
        is_folded: graph.nodes.iter().any(|node| node.files > 1),
        lines,
    }
}
