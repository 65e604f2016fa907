//! Nothing lost, nothing leaked.

use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::support::archive::RELS;
use crate::support::documents::*;
use crate::support::{Archive, Run, Sandbox};

const WRITING_COMMANDS: [&str; 7] = [
    "pack robot-cell -o cell.amlx --force",
    "repair cell.amlx -o old.amlx --force",
    "add cell.amlx linked-conveyor/conveyor.dae",
    "remove cell.amlx docs --force",
    "move cell.amlx docs manuals",
    "unpack cell.amlx -o faulty-cell --force",
    "report cell.amlx -o old.amlx --force",
];

/// A limit on file size stops a write in its middle: by a signal that kills, or, where that is
/// ignored, by the same kind of error as a full disk.
fn cut_short(prelude: &str, command: &str) -> (Run, Sandbox, bool) {
    let sandbox = Sandbox::with_cell();
    sandbox.write("old.amlx", "old");
    let before = sandbox.files("");
    let run = sandbox.shell(&format!("ulimit -c 0; ulimit -f 2; {prelude} exec amlx {command}"));
    let after = sandbox.files("");
    assert!(before.iter().all(|(name, bytes)| after.get(name) == Some(bytes)), "{command}");
    assert!(
        after.keys().all(|name| before.contains_key(name) || name.contains(".amlx-")),
        "{command}"
    );
    (run, sandbox, after.len() > before.len())
}

#[test]
#[cfg_attr(windows, ignore = "Windows has no limit on file size to cut a write short")]
fn a_kill_in_the_middle_of_writing_leaves_the_old_files_whole() {
    for command in WRITING_COMMANDS {
        let (run, sandbox, _) = cut_short("", command);
        assert_eq!(run.code, None, "{command}: {}", run.err);
        sandbox.ok(command);
    }
}

#[test]
#[cfg_attr(windows, ignore = "Windows has no limit on file size to cut a write short")]
fn a_failed_write_leaves_the_old_files_whole_and_removes_its_own() {
    for command in WRITING_COMMANDS {
        let (run, _, has_leftovers) = cut_short("trap '' XFSZ;", command);
        assert_eq!(run.exits(2).stderr_has("cannot write").err.lines().count(), 1, "{command}");
        assert!(!has_leftovers, "{command}");
    }
}

#[test]
#[cfg_attr(windows, ignore = "Windows has no permission bits")]
fn files_get_ordinary_permissions_and_an_edit_keeps_them() {
    let sandbox = Sandbox::with_samples();
    let mode = |name: &str| sandbox.shell(&format!("ls -ld {name}")).out[1..10].to_owned();
    sandbox.shell("umask 022; amlx pack robot-cell -o a.amlx && amlx unpack a.amlx").exits(0);
    assert_eq!(
        [mode("a.amlx"), mode("a"), mode("a/cell.aml")],
        ["rw-r--r--", "rwxr-xr-x", "rw-r--r--"]
    );
    sandbox
        .shell("chmod 640 a.amlx; ln -s a.amlx link.amlx; amlx move link.amlx docs manuals")
        .exits(0);
    assert!(mode("a.amlx") == "rw-r-----" && sandbox.path("link.amlx").is_symlink());
    sandbox.ok("cat a.amlx manuals/manual.pdf");
}

#[test]
#[cfg_attr(windows, ignore = "Windows does not replace a file while it is read")]
fn a_source_that_changes_while_it_is_packed_gives_no_container_that_contradicts_itself() {
    let sandbox = Sandbox::new();
    let padding = format!("<!--{}-->", "x".repeat(300_000));
    let versions = ["a.txt", "b.txt"].map(|name| caex(&(uses(&[name]) + &padding)));
    ["a.txt", "b.txt"].iter().for_each(|name| sandbox.write(name, "x"));
    sandbox.write("p.aml", &versions[0]);
    let is_done = AtomicBool::new(false);
    let verdicts: Vec<_> = std::thread::scope(|scope| {
        scope.spawn(|| {
            for version in versions.iter().cycle().take_while(|_| !is_done.load(Ordering::Relaxed))
            {
                sandbox.write("next", version);
                std::fs::rename(sandbox.path("next"), sandbox.path("p.aml")).unwrap();
            }
        });
        let verdicts = (0..15)
            .map(|_| {
                (
                    sandbox.run("pack p.aml -f --refs rooted").code,
                    sandbox.run("check p.amlx --strict").code,
                )
            })
            .collect();
        is_done.store(true, Ordering::Relaxed);
        verdicts
    });
    assert_eq!(verdicts, [(Some(0), Some(0)); 15]);
}

#[test]
#[cfg_attr(windows, ignore = "symbolic links take a privilege on Windows, and Wine makes none")]
fn pack_follows_no_link_or_absolute_path_out_of_the_base_or_a_map() {
    let sandbox = Sandbox::new();
    sandbox.write("private/key.txt", "SECRET");
    sandbox.write("mapped/x", "");
    sandbox.write("p/real.txt", "fine");
    let absolute = sandbox.path("private/key.txt").display().to_string();
    let uris = [
        "file.txt",
        "folder/key.txt",
        &absolute,
        &format!("file://{absolute}"),
        "%2e%2e/private/key.txt",
        r"C:\m\..\private\key.txt",
        r"C:\m\link.txt",
        "inner.txt",
    ];
    sandbox.write("p/a.aml", caex(&uses(&uris)));
    for (target, link) in [
        ("../private/key.txt", "p/file.txt"),
        ("../private", "p/folder"),
        ("../private/key.txt", "mapped/link.txt"),
        ("real.txt", "p/inner.txt"),
    ] {
        sandbox.shell(&format!("ln -s {target} {link}")).exits(0);
    }
    for input in ["p/a.aml", "p"] {
        sandbox
            .ok(&format!(r"pack {input} -f -o a.amlx --allow-missing --map C:\m=mapped"))
            .stderr_has("--base");
        let archive = sandbox.archive("a.amlx");
        assert!(
            archive.0.iter().all(|item| item.content != b"SECRET")
                && archive.text("inner.txt") == "fine"
        );
    }
}

#[test]
#[cfg_attr(windows, ignore = "no pipe lies in a folder on Windows")]
fn pack_does_not_wait_on_a_pipe_in_the_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(&uses(&["pipe"])));
    sandbox
        .shell("mkfifo p/pipe; amlx pack p --allow-missing")
        .exits(0)
        .stderr_has("not a regular file");
    sandbox.run("check p/pipe").exits(2).stderr_has("not a regular file");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "the file system cannot hold both")]
fn two_files_that_differ_only_in_case_are_refused_rather_than_merged() {
    let sandbox = Sandbox::new();
    sandbox.write("a.aml", caex(&uses(&["x.txt", "X.txt"])));
    sandbox.write("x.txt", "lower");
    sandbox.write("X.txt", "upper");
    sandbox.run("pack a.aml").exits(1).stderr_has("have the same part name");
}

#[test]
#[cfg_attr(windows, ignore = "symbolic links take a privilege on Windows, and Wine makes none")]
fn unpack_follows_no_link_in_the_destination() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("elsewhere/target", "untouched");
    sandbox
        .shell("mkdir a b; ln -s ../elsewhere a/docs; ln -s ../elsewhere/target b/cell.aml")
        .exits(0);
    sandbox.run("unpack cell.amlx -o a --force").exits(2).stderr_has("links are not followed");
    sandbox.run("unpack cell.amlx -o b").exits(2).stderr_has("--force");
    sandbox.ok("unpack cell.amlx -o b --force");
    assert!(!sandbox.path("b/cell.aml").is_symlink());
    assert_eq!(
        (sandbox.names("elsewhere").len(), sandbox.text("elsewhere/target")),
        (1, "untouched".to_owned())
    );
}

/// Every way to make amlx talk about `a.amlx`.
fn everything_said(sandbox: &Sandbox) -> impl Iterator<Item = Run> {
    sandbox.write("plain.amlx", Archive::container("").bytes());
    let formats = ["text", "short", "json", "sarif", "junit"]
        .map(|format| format!("check a.amlx --all --format {format}"));
    let graphs =
        ["text", "json", "dot", "mermaid"].map(|format| format!("refs a.amlx --format {format}"));
    let others = [
        "list a.amlx --long",
        "list a.amlx --tree",
        "list a.amlx --relationships",
        "list a.amlx --format json",
        "unpack a.amlx -n --keep-going",
    ];
    let more = ["repair a.amlx -o x.amlx", "diff plain.amlx a.amlx --patch", "report a.amlx -o -"];
    formats
        .into_iter()
        .chain(graphs)
        .chain(others.into_iter().chain(more).map(str::to_owned))
        .map(|command| sandbox.run(&command))
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let sandbox = Sandbox::new();
    let archive = Archive::container(&uses(&["%1B[2J.pdf", "\u{9B}2J\u{202E}.pdf"]))
        .with("a\x1b[31m\x07.txt", "x")
        .related("AnyContent", "%1B%5B1m.txt", "x");
    sandbox.write("a.amlx", archive.replace("plant.aml", "Tests", "\u{9B}1m").bytes());
    for run in everything_said(&sandbox) {
        assert!(
            !run.never_says("\x1b")
                .never_says("\x07")
                .never_says("\u{9B}")
                .never_says("\u{202E}")
                .out
                .is_empty()
        );
    }
}

#[test]
fn passwords_in_urls_are_masked() {
    let sandbox = Sandbox::new();
    let external = format!(
        r#"Type="{RELATIONSHIP}Library" Target="ftp://me:hunter2@example.com/a" TargetMode="External""#
    );
    let uris = [
        "https://me:hunter2@example.com/d/a.pdf",
        "https://me:hunter2#3@example.com/b.pdf",
        "file://me:hunter2@nas/c.pdf",
        "ftp://me:a/hunter2@example.com/d.pdf",
    ];
    sandbox.write("a.amlx", Archive::container(&uses(&uris)).relate(RELS, &external).bytes());
    everything_said(&sandbox).for_each(|run| _ = run.never_says("hunter2"));
    sandbox.run("check a.amlx").stdout_has("https://me:***@example.com/d/a.pdf");
}

#[test]
fn a_closed_pipe_is_no_error_and_a_full_disk_is() {
    let sandbox = Sandbox::with_cell();
    for command in [
        "cat cell.amlx cell.aml",
        "list cell.amlx",
        "check cell.amlx",
        "refs cell.amlx --format json",
        "pack robot-cell -o -",
        "completions bash",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Run::of(command, sandbox.command(command).stdout(writer).stderr(Stdio::piped()))
            .exits(0)
            .never_says("error");
    }
    if cfg!(target_os = "linux") {
        sandbox
            .shell("amlx list cell.amlx > /dev/full")
            .exits(2)
            .stderr_has("cannot write to standard output");
    }
}
