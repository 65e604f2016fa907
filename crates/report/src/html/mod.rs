//! The report: one page that needs no network. Its templates escape all that they are given.

mod diff;
mod findings;
mod frame;
mod parts;
mod prose;
mod tree;

use std::collections::{BTreeMap, HashSet};

use amlx::opc::Content;
use amlx::opc::rules::BROKEN_SIGNATURE;
use amlx::signature::Signature;
use amlx::{Input, NotSeen, Part, PartName, Project, Report, Severity, Status, Verdict};
use askama::Template;
pub use diff::HtmlDiffReport;
use frame::{SCRIPT, STYLE, VERSION, script_digest};

use crate::checked::tally;
use crate::graph::{Drawing, Graph};
use crate::signatures::facts;
use crate::text::{Wording, count, grouped, natural_order, safe, size};

/// Laying out thousands of rows takes seconds, so the rest wait to be searched or asked for.
const ROWS_SHOWN: usize = 50;
const LINES_OF_A_FACT: usize = 10;

/// The report on one input, as a page that needs no network.
#[derive(Debug, Clone)]
pub struct HtmlReport<'a> {
    name: &'a str,
    project: Option<&'a Project>,
    report: &'a Report,
    file: Option<Content>,
}

#[derive(Template)]
#[template(path = "report.html")]
struct View<'a> {
    name: String,
    file: Option<Delivery>,
    banner: Banner,
    objects: Option<tree::Objects>,
    no_objects: Option<String>,
    /// What the page does not know.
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

/// What ties the page to one file.
struct Delivery {
    bytes: String,
    digest: String,
}

struct Banner {
    verdict: Verdict,
    tone: &'static str,
    title: &'static str,
    meaning: String,
}

struct References {
    drawing: Drawing,
    is_folded: bool,
    /// The arrows in words.
    lines: Vec<String>,
}

impl<'a> HtmlReport<'a> {
    /// `project` is `None` for a file that could not be opened.
    pub fn new(name: &'a str, project: Option<&'a Project>, report: &'a Report) -> Self {
        Self { name, project, report, file: project.and_then(Project::archive) }
    }

    /// For the checksum of a file that is no readable archive: a document, or one that is damaged.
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

    /// The whole page.
    pub fn to_html(&self, wording: Wording) -> String {
        let mut parts: Vec<Part> =
            self.project.iter().flat_map(|project| project.parts()).collect();
        parts.sort_by(|a, b| natural_order(&a.name().to_path(), &b.name().to_path()));
        let (file, tree) = rayon::join(
            || self.file.as_ref().and_then(delivery),
            || self.project.map(Project::tree).transpose(),
        );
        let objects =
            tree.as_ref().ok().and_then(Option::as_ref).filter(|tree| !tree.objects().is_empty());
        // The check has told of any failure to verify them.
        let signatures =
            self.project.and_then(|project| project.signatures().ok()).unwrap_or_default();
        let view = View {
            signatures: signatures.iter().map(|one| signature_facts(one, wording)).collect(),
            name: safe(self.name).into_owned(),
            file,
            objects: objects.map(tree::objects),
            no_objects: tree
                .as_ref()
                .err()
                .map(|error| safe(&error.advice().worded(wording)).into_owned()),
            caveats: self.caveats(wording),
            banner: banner(self.report),
            figures: self.figures(&parts),
            references: self
                .project
                .filter(|_| !parts.is_empty())
                .map(|project| references(project, &parts)),
            groups: findings::groups(self.report, wording),
            parts: parts::rows(&parts),
            sizes: parts::sizes(&parts),
            tools: parts::tools(&parts),
        };
        format!("{view}\n")
    }

    fn caveats(&self, wording: Wording) -> Vec<String> {
        let mut not_seen = self.project.map(Project::not_seen).unwrap_or_default();
        // The page goes to other people, who have no use for the names of hidden files.
        not_seen.retain(|file| !file.is_ignored());
        let mut notices = NotSeen::notices(&not_seen);
        if !self.report.unchecked_containers().is_empty() || !self.report.containers().is_empty() {
            notices.extend_from_slice(self.report.notices());
        }
        notices.iter().map(|notice| safe(&notice.advice().worded(wording)).into_owned()).collect()
    }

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
            "Some files that the documents need lie outside. It works only where those can be reached.",
        ),
        Verdict::Incomplete => {
            ("Incomplete", "Some files that it refers to are missing. Ask the sender for them.")
        }
        _ if report.is_no_entry_point() => {
            ("No entry point", "This is no AutomationML container or CAEX document.")
        }
        _ => ("Damaged", "It cannot be read as a whole. Ask the sender for a fresh copy."),
    };
    // Green would read as an all-clear.
    let has_errors = report.findings().iter().any(|finding| finding.severity() == Severity::Error);
    if has_errors && verdict > Verdict::Incomplete {
        let is_altered = report.findings().iter().any(|finding| {
            finding.rule() == BROKEN_SIGNATURE && finding.severity() == Severity::Error
        });
        let objection = if is_altered {
            "it is not what was signed"
        } else {
            "the errors below will make some tools fail"
        };
        let meaning = format!("{meaning} Even so, {objection}.");
        return Banner { verdict, tone: "error", title, meaning };
    }
    Banner { verdict, tone: verdict.name(), title, meaning: meaning.to_owned() }
}

fn signature_facts(signature: &Signature, wording: Wording) -> SignatureFacts {
    let mut all = facts(signature, LINES_OF_A_FACT, wording);
    for line in all.iter_mut().flat_map(|(_, lines)| lines) {
        *line = safe(line).into_owned();
    }
    all
}

fn delivery(file: &Content) -> Option<Delivery> {
    let digest = file.fingerprint().ok()?.iter().map(|byte| format!("{byte:02x}")).collect();
    Some(Delivery { bytes: grouped(file.size()), digest })
}

/// `12 inside, 1 missing`. A file counts once, however often it is referred to.
fn file_counts(project: &Project) -> String {
    let mut files = BTreeMap::<Status, HashSet<String>>::new();
    for one in project.references().filter(|one| one.kind().is_needed()) {
        let name = one.target().part().or(one.target().expected());
        let location = name
            .map_or_else(|| one.value().split('#').next().unwrap_or_default(), PartName::as_str);
        files.entry(one.status()).or_default().insert(location.to_ascii_lowercase());
    }
    let words: Vec<String> = files
        .iter()
        .map(|(status, all)| format!("{} {}", grouped(all.len() as u64), status.name()))
        .collect();
    words.join(", ")
}

fn references(project: &Project, parts: &[Part]) -> References {
    let graph = Graph::new(parts, project.references(), true, true);
    let mut lines = Vec::new();
    for (&(source, target), &references) in &graph.edges {
        let (source, target) = (&graph.nodes[source], &graph.nodes[target]);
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
