//! The findings of the report, grouped by rule.

use std::fmt::Write;

use amlx::{Finding, Severity};

use super::prose;
use crate::render::checked::{by_rule, counted_message};
use crate::text::{count, grouped, markup, readable};

/// For each rule: so many are shown at once, and so many are on the page at all.
const SHOWN: usize = 5;
const KEPT: usize = 200;
/// Characters of a source line on each side of the mark.
const CONTEXT: usize = 70;

pub(super) fn section(findings: &[Finding]) -> String {
    if findings.is_empty() {
        return "<p>None.</p>".to_owned();
    }
    by_rule(findings).iter().map(|group| rule_group(group, findings.len() <= 2 * SHOWN)).collect()
}

fn rule_group(group: &[&Finding], is_short_report: bool) -> String {
    let (severity, rule) = (group[0].severity(), group[0].rule());
    let is_open = is_short_report || severity == Severity::Error;
    let mut html = format!(
        "<details class=\"rule {severity}\"{}><summary><span class=\"badge\">{severity}</span><span class=\"what\">{}</span><span class=\"count\">{}</span></summary>\n",
        if is_open { " open" } else { "" },
        prose(rule.what()),
        grouped(group.len() as u64),
    );
    _ = writeln!(
        html,
        "<p class=\"why\">{} <span class=\"hint\">Rule <code>{rule}</code>; {}.</span></p>",
        prose(rule.why()),
        markup(rule.clause())
    );
    let list = |findings: &[&Finding]| {
        format!("<ol>{}</ol>", findings.iter().map(|finding| item(finding)).collect::<String>())
    };
    let (first, rest) = group.split_at(SHOWN.min(group.len()));
    html += &list(first);
    if !rest.is_empty() {
        let (kept, beyond) = rest.split_at(rest.len().min(KEPT - SHOWN));
        let beyond = Some(beyond.len()).filter(|&n| n > 0).map(|n| {
            format!(
                "<p class=\"why\"><code>amlx check --all</code> lists {}.</p>",
                count(n, "further finding")
            )
        });
        _ = write!(
            html,
            "<details class=\"more\"><summary>{} more</summary>{}{}</details>",
            grouped(rest.len() as u64),
            list(kept),
            beyond.unwrap_or_default()
        );
    }
    html + "</details>\n"
}

fn item(finding: &Finding) -> String {
    let mut html = format!("<li><p>{}</p>", prose(&capitalized(&counted_message(finding))));
    if let Some(place) = finding.place() {
        let within =
            place.position().map(|at| format!(", line {}, column {}", at.line(), at.column()));
        _ = write!(
            html,
            "<p class=\"place\">{}{}</p>",
            markup(&readable(&place.part()[1..])),
            within.unwrap_or_default()
        );
    }
    if let Some(excerpt) = finding.excerpt() {
        let before = excerpt.before().trim_start();
        let start = before.char_indices().rev().nth(CONTEXT).map_or(0, |(at, _)| at);
        let after: String = excerpt.after().chars().take(CONTEXT).collect();
        let [lead, trail] = [start > 0, after.len() < excerpt.after().len()]
            .map(|is_cut| if is_cut { "…" } else { "" });
        let [before, marked, after] = [&before[start..], excerpt.marked(), &after]
            .map(|text| markup(&text.replace('\t', " ")));
        _ = write!(html, "<pre>{lead}{before}<mark>{marked}</mark>{after}{trail}</pre>");
    }
    let repairable = if finding.is_fixable() { " <code>amlx repair</code> does this." } else { "" };
    html + &format!("<p class=\"fix\"><b>Fix:</b> {}{repairable}</p></li>\n", prose(finding.help()))
}

fn capitalized(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}
