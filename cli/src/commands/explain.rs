//! `amlx explain` describes rules and verdicts. It also generates docs/rules.md.

use amlx::{Rule, Verdict};
use amlx_report::{catalog, command_line};
use clap::Args;

use crate::arguments::parse_rule;
use crate::console::{Console, Tone};
use crate::render::table::Table;
use crate::session::{Session, Status};

/// Explain a rule or a verdict
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  amlx explain                     List all rules
  amlx explain missing-fragment
  amlx explain incomplete")]
pub struct Explain {
    /// The name of a rule, as shown in a finding, or a verdict
    #[arg(value_parser = parse_topic)]
    rule: Option<Topic>,
    /// Print docs/rules.md
    #[arg(long, hide = true, conflicts_with = "rule")]
    markdown: bool,
}

/// What the user wants explained.
#[derive(Debug, Clone, Copy)]
enum Topic {
    Rule(Rule),
    Verdict(Verdict),
}

fn parse_topic(name: &str) -> Result<Topic, String> {
    match Verdict::ALL.iter().find(|verdict| verdict.name() == name) {
        Some(&verdict) => Ok(Topic::Verdict(verdict)),
        None => parse_rule(name).map(Topic::Rule),
    }
}

impl Explain {
    pub fn run(self, session: &mut Session) -> Status {
        match self.rule {
            Some(Topic::Rule(rule)) => explain_rule(&mut session.out, rule),
            Some(Topic::Verdict(verdict)) => explain_verdict(&mut session.out, verdict),
            None if self.markdown => print_manual_page(&mut session.out),
            None => list_rules(&mut session.out),
        }
        Status::Fine
    }
}

fn list_rules(out: &mut Console) {
    let mut table = Table::new(&["rule", "severity", "finds"]);
    for rule in catalog::rules() {
        table.row(&[rule.name(), &rule.severity().to_string(), rule.what()]);
    }
    table.print(out);
}

fn explain_rule(out: &mut Console, rule: Rule) {
    out.line(format_args!(
        "{} ({})\n",
        out.paint(Tone::Strong, rule),
        out.paint(rule.severity(), rule.severity())
    ));
    for (label, text) in [
        ("What:  ", rule.what()),
        ("Why:   ", rule.why()),
        ("Clause:", rule.clause()),
        ("Fix:   ", &rule.advice().worded(command_line)),
    ] {
        out.line(format_args!("{} {text}", out.paint(Tone::Strong, label)));
    }
    if let Some(profile) = catalog::profile_of(rule) {
        out.line(format_args!(
            "\nThis rule applies only with --profile {profile}, or if --deny names it."
        ));
    }
}

fn explain_verdict(out: &mut Console, verdict: Verdict) {
    let names: Vec<&str> = Verdict::ALL.iter().map(|verdict| verdict.name()).collect();
    out.line(format_args!("{} (verdict)\n\n{}", out.paint(verdict, verdict), verdict.meaning()));
    out.line(format_args!("\nThe verdicts from worst to best: {}.", names.join(", ")));
}

/// Prints all rules as Markdown, with one section for each group of rules.
fn print_manual_page(out: &mut Console) {
    out.line("# Rules\n\n<!-- Made by `amlx explain --markdown` from the rule tables in crates/*/src/rules.rs. -->\n");
    out.line("`amlx explain RULE` prints the same. [Checking](checking.md) says what the severities mean and what is not checked.");
    let title_of = |rule: Rule| match catalog::profile_of(rule) {
        Some(profile) => format!("The profile `{profile}` (`check --profile {profile}`)"),
        None if amlx::opc::rules::all().any(|opc_rule| opc_rule == rule) => {
            "Any OPC package (`check --opc`)".to_owned()
        }
        None => "AutomationML containers, references and documents".to_owned(),
    };
    let rules: Vec<Rule> = catalog::rules().collect();
    for section in rules.chunk_by(|&a, &b| title_of(a) == title_of(b)) {
        out.line(format_args!("\n## {}", title_of(section[0])));
        for rule in section {
            let severity = rule.severity();
            let clause = rule.clause();
            out.line(format_args!(
                "\n### {rule}\n\n*{severity}; {clause}*\n\n{} {}\n\nFix: {}",
                rule.what(),
                rule.why(),
                rule.advice().worded(command_line)
            ));
        }
    }
}
