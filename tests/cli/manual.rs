//! The manual and the help say what the program does.

use crate::support::{Sandbox, workspace};

fn read(name: &str) -> String {
    std::fs::read_to_string(workspace().join(name)).unwrap()
}

fn commands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.ok("--help").out;
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&name| name != "help")
        .map(str::to_owned)
        .collect()
}

/// Runs each `$` line in the `console` blocks of `page`, in order and in one folder. Each line must
/// print what the page shows below it.
fn assert_commands_print_what_is_shown(page: &str) {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&workspace().join("samples"), "samples");
    let text = read(page);
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let steps: Vec<&str> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(!steps.is_empty(), "{page}");
    for step in steps {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let line = command.replace("cargo run --", "amlx");
        let printed = sandbox.shell(&format!("exec 2>&1; {line}")).out;
        assert_eq!(printed.trim_end(), shown.trim_end(), "{page}: {command}");
    }
}

#[test]
#[cfg_attr(windows, ignore = "the manual shows sh, and paths with slashes")]
fn the_commands_of_the_readme_and_the_docs_print_what_is_shown() {
    for page in [
        "README.md",
        "docs/commands.md",
        "docs/json.md",
        "docs/subset-and-merge.md",
        "docs/geometry.md",
    ] {
        assert_commands_print_what_is_shown(page);
    }
}

#[test]
#[cfg_attr(windows, ignore = "the tutorial shows sh, and paths with slashes")]
fn the_tutorial_prints_what_it_shows() {
    assert_commands_print_what_is_shown("docs/tutorial.md");
}

#[test]
fn the_page_of_rules_is_current() {
    assert!(
        Sandbox::new().ok("explain --markdown").out == read("docs/rules.md"),
        "run: amlx explain --markdown > docs/rules.md"
    );
}

#[test]
fn explain_gives_what_why_clause_and_fix() {
    let (sandbox, rule) = (Sandbox::new(), amlx::rules::MISSING_FRAGMENT);
    sandbox
        .ok("explain missing-fragment")
        .stdout_has(rule.what())
        .stdout_has(rule.why())
        .stdout_has(rule.clause())
        .stdout_has(rule.fix());
    assert_eq!(
        sandbox.ok("explain").out.lines().count(),
        amlx_report::catalog::rules().count() + 1
    );
}

#[test]
fn every_command_has_examples_and_every_flag_is_in_the_manual_and_the_man_page() {
    let sandbox = Sandbox::new();
    let manual = read("docs/commands.md") + &read("docs/limits.md");
    let man = sandbox.ok("man").out.replace("\\-", "-");
    let commands = commands(&sandbox);
    assert!(commands.len() > 10);
    for command in commands {
        let help = sandbox
            .ok(&format!("{command} --help"))
            .stdout_has(&format!("Examples:\n  amlx {command}"))
            .out;
        let flags = help
            .split(|c: char| c != '-' && !c.is_alphanumeric())
            .filter(|word| word.starts_with("--") && *word != "--help");
        flags.for_each(|flag| {
            assert!(manual.contains(flag) && man.contains(flag), "{command} {flag}")
        });
    }
}

#[test]
fn the_limit_flags_are_shown_by_their_own_topic_and_not_by_the_commands() {
    let sandbox = Sandbox::new();
    let topic = sandbox.ok("help limits").out;
    let manual = read("docs/limits.md");
    let man = sandbox.ok("man").out.replace("\\-", "-");
    let completions = sandbox.ok("completions bash").out;
    assert_eq!(topic.matches("[default:").count(), amlx::Limit::ALL.len());
    for limit in amlx::Limit::ALL {
        let flag = limit.flag();
        for text in [&topic, &manual, &man, &completions] {
            assert!(text.contains(flag), "{flag} is missing in:\n{text}");
        }
    }
    for command in commands(&sandbox).iter().map(String::as_str).chain([""]) {
        let help = sandbox.ok(&format!("help {command}")).out;
        assert!(!help.contains("--max-"), "{command}");
        assert!(help.trim_end().ends_with("`amlx help limits`."), "{command}");
    }
    sandbox.ok("check --help").stdout_has("\n  --max-parts\n").never_says("[default: 500000]");
}

#[test]
fn completions_are_there_for_each_shell() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        Sandbox::new().ok(&format!("completions {shell}")).stdout_has("allow-missing");
    }
}
