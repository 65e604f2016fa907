//! The report: one page that needs no network. All text from the input goes through `markup`.

mod findings;
mod parts;

use amlx::{Part, Project, Report, Status, Verdict};
use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use crate::graph::{Graph, svg::svg};
use crate::render::checked::tally;
use crate::text::{count, grouped, markup, size};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// `project` is `None` for a file that could not be opened.
pub fn page(name: &str, project: Option<&Project>, checked: &Report) -> String {
    let mut parts: Vec<Part> = project.iter().flat_map(|project| project.parts()).collect();
    parts.sort_by(|a, b| a.name().cmp(b.name()));
    let mut sections = vec![("findings", "Findings", findings::section(checked.findings()))];
    if let Some(project) = project.filter(|_| !parts.is_empty()) {
        sections.insert(0, ("references", "References", references(project, &parts)));
        sections.push(("parts", "Parts", parts::table(&parts)));
        sections.push(("sizes", "Sizes by role", parts::sizes(&parts)));
        sections.push(("tools", "Source tools and versions", parts::tools(&parts)));
    }
    let links: String =
        sections.iter().map(|(id, title, _)| format!("<a href=\"#{id}\">{title}</a>")).collect();
    let body: String = sections
        .iter()
        .map(|(id, title, html)| {
            format!("<section id=\"{id}\"><h2>{title}</h2>\n{html}</section>\n")
        })
        .collect();
    let (name, verdict) = (markup(name), checked.verdict().unwrap_or(Verdict::Damaged));
    let (title, meaning) = wording(verdict, checked);
    // Green would read as an all-clear.
    let tone =
        if has_errors(checked) && verdict > Verdict::Incomplete { "error" } else { verdict.name() };
    let figures = figures(project, &parts, checked);
    // Should escaping ever fail, the policy still lets nothing load and no other script run.
    let policy = format!(
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{}'",
        BASE64_STANDARD.encode(Sha256::digest(SCRIPT))
    );
    let version = env!("CARGO_PKG_VERSION");
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{name}: {verdict}</title>
<link rel="icon" href="data:,">
<style>{STYLE}</style>
<noscript><style>tr[hidden] {{ display: table-row; }}</style></noscript>
</head>
<body>
<header>
<p class="kicker">AutomationML container report</p>
<h1>{name}</h1>
<div class="verdict {tone}"><strong>{title}</strong><p>{meaning}</p></div>
<dl class="figures">{figures}</dl>
<nav aria-label="Sections">{links}</nav>
</header>
<main>
{body}</main>
<footer>Checked by amlx {version} against IEC 62714-1 and ISO/IEC 29500-2.</footer>
<script>{SCRIPT}</script>
</body>
</html>
"#
    )
}

/// Whether a text is a page that [`page`] has made, in any version.
pub fn is_page(text: &str) -> bool {
    text.starts_with("<!DOCTYPE html>") && text.contains("<footer>Checked by amlx ")
}

fn has_errors(checked: &Report) -> bool {
    checked.findings().iter().any(|finding| finding.severity() == amlx::Severity::Error)
}

fn wording(verdict: Verdict, checked: &Report) -> (&'static str, String) {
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
        _ if checked.is_no_entry_point() => {
            ("No entry point", "Check the CAEX document that refers to this file.")
        }
        _ => ("Damaged", "It cannot be read as a whole. Ask the sender for a fresh copy."),
    };
    let caveat = if has_errors(checked) && verdict > Verdict::Incomplete {
        " Even so, the errors below will make some tools fail."
    } else {
        ""
    };
    (title, format!("{meaning}{caveat}"))
}

fn figures(project: Option<&Project>, parts: &[Part], checked: &Report) -> String {
    let needed: Vec<Status> = project
        .iter()
        .flat_map(|project| project.references())
        .filter(|one| one.kind().is_needed())
        .map(|one| one.status())
        .collect();
    let with = |status: Status| {
        Some(needed.iter().filter(|&&found| found == status).count())
            .filter(|&n| n > 0)
            .map(|n| format!("{} {}", grouped(n as u64), status.name()))
    };
    let references = [Status::Inside, Status::Outside, Status::Missing]
        .into_iter()
        .filter_map(with)
        .collect::<Vec<_>>()
        .join(", ");
    let content =
        format!("{}, {}", count(parts.len(), "part"), size(parts.iter().map(Part::size).sum()));
    let rows =
        [("Content", content), ("References", references), ("Findings", tally(checked.findings()))];
    let shown = rows.into_iter().skip(if project.is_some() { 0 } else { 2 });
    shown
        .map(|(term, value)| {
            format!(
                "<div><dt>{term}</dt><dd>{}</dd></div>",
                if value.is_empty() { "none" } else { &value }
            )
        })
        .collect()
}

fn references(project: &Project, parts: &[Part]) -> String {
    let graph = Graph::new(parts, project.references(), true, true);
    let folded = if graph.nodes.iter().any(|node| node.files > 1) {
        " A stack stands for the files of one folder."
    } else {
        ""
    };
    let describe = |(&(source, target), &references): (&(usize, usize), &u64)| {
        let (source, target) = (&graph.nodes[source], &graph.nodes[target]);
        format!(
            "<li>{} needs {} ({}; {})</li>",
            markup(&source.label),
            markup(&target.label),
            target.caption(),
            count(references, "reference")
        )
    };
    let as_text: String = graph.edges.iter().map(describe).collect();
    let as_text = if as_text.is_empty() {
        as_text
    } else {
        format!(
            "<details class=\"screen-only\"><summary>The same as a list</summary><ul>{as_text}</ul></details>"
        )
    };
    format!(
        "<p class=\"hint\">An arrow leads from a file to one that it needs.{folded}</p>\n<figure tabindex=\"0\">{}</figure>\n{as_text}",
        svg(&graph)
    )
}

/// A message, with what stands in backticks set as code.
fn prose(text: &str) -> String {
    let is_balanced = text.matches('`').count().is_multiple_of(2);
    let piece = |(index, piece): (usize, &str)| {
        if index % 2 == 1 { format!("<code>{}</code>", markup(piece)) } else { markup(piece) }
    };
    if is_balanced { text.split('`').enumerate().map(piece).collect() } else { markup(text) }
}
