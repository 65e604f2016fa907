//! No output replaces an input, all that was unpacked comes back, and an interruption leaves nothing.

use std::process::{Command, Stdio};

use crate::support::archive::{RELS, TYPES};
use crate::support::documents::*;
use crate::support::{Archive, Run, Sandbox};

#[test]
fn no_output_replaces_a_file_that_is_read_by_any_spelling_or_link() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("robot-cell/notes.txt", "mine");
    sandbox.write("n.txt", "mine");
    sandbox.ok("unpack cell.amlx -o u");
    sandbox.write("lacking.amlx", Archive::container(&uses(&["notes.txt"])).bytes());
    sandbox
        .write("self.amlx", Archive::container("").related("AnyContent", "self.amlx", "x").bytes());
    std::fs::hard_link(sandbox.path("robot-cell/cell.aml"), sandbox.path("hard")).unwrap();
    // A symbolic link takes a privilege on Windows, where other spellings stand in.
    let (soft, folder) =
        if cfg!(windows) { (r"ROBOT-CELL\Cell.aml.", "Robot-Cell") } else { ("soft", "folder") };
    if !cfg!(windows) {
        sandbox.shell("ln -s robot-cell/cell.aml soft; ln -s robot-cell folder").exits(0);
    }
    let before = sandbox.files("");
    for command in [
        "pack robot-cell -o robot-cell/cell.aml",
        "pack robot-cell -o robot-cell/notes.txt",
        "pack robot-cell -o folder/docs/../cell.aml",
        "pack robot-cell -o soft",
        "pack robot-cell -o hard",
        "pack robot-cell/cell.aml -o robot-cell/textures/stripes.png",
        "pack robot-cell/cell.aml --include *.txt -o robot-cell/notes.txt",
        "pack linked-conveyor --map https://example.com/libraries=robot-cell/libraries -o robot-cell/libraries/base.aml",
        "pack u -o u/_rels/.rels",
        "pack u -o u/docs/manual.pdf",
        "report robot-cell -o robot-cell/notes.txt",
        "report robot-cell/cell.aml -o robot-cell/docs/manual.pdf",
        "report cell.amlx -o cell.amlx",
        "check robot-cell -o soft",
        "check robot-cell --max-parts 1 -o soft",
        "check --opc u -o u/cell.aml",
        "check -r . -o cell.amlx",
        "add cell.amlx n.txt -o n.txt",
        "cat cell.amlx cell.aml -o cell.amlx",
        "cat u cell.aml -o u/docs/manual.pdf",
        "repair lacking.amlx --search robot-cell -o robot-cell/notes.txt",
        "unpack self.amlx -o .",
    ] {
        let command = command.replace("soft", soft).replace("folder", folder);
        sandbox.run(&format!("{command} --force")).exits(2);
        assert!(sandbox.files("") == before, "{command}");
    }
}

#[test]
fn an_earlier_output_in_the_folder_is_replaced_and_not_read() {
    let sandbox = Sandbox::with_samples();
    for _ in 0..2 {
        sandbox.ok("pack robot-cell -f -o robot-cell/out.amlx").stdout_has("(9 parts)");
    }
    for command in
        ["report", "check", "check --format json", "check --format sarif", "check --format junit"]
    {
        let command = format!("{command} linked-conveyor -f -o linked-conveyor/result");
        sandbox.ok(&command);
        let first = sandbox.read("linked-conveyor/result");
        sandbox.ok(&command);
        assert!(first == sandbox.read("linked-conveyor/result"), "{command}");
        std::fs::remove_file(sandbox.path("linked-conveyor/result")).unwrap();
    }
}

#[test]
fn a_container_that_a_document_needs_is_no_earlier_output() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("p/a.aml", caex(&uses(&["inner.amlx"])));
    sandbox.write("p/inner.amlx", sandbox.read("cell.amlx"));
    sandbox.run("pack p -f -o p/inner.amlx").exits(2).stderr_has("both an input and the output");
}

#[test]
fn redirected_output_is_not_packed() {
    let sandbox = Sandbox::with_samples();
    let output = std::fs::File::create(sandbox.path("robot-cell/out.amlx")).unwrap();
    Run::of("pack", sandbox.command("pack robot-cell -o -").stdout(output)).exits(0);
    assert_eq!(sandbox.parts("robot-cell/out.amlx").len(), 9);
}

#[test]
fn every_unpacked_item_comes_back_and_later_clutter_stays_out_and_is_named() {
    let odd = [
        ".signature.p7s",
        "lib/.net/a.txt",
        ".git/config",
        "Thumbs.db",
        ".amlx_items",
        "_rels/gone.txt.rels",
    ];
    for original in [Archive::container(""), Archive::container("").without(TYPES).without(RELS)] {
        let is_plain = original.0.len() == 1;
        let items = &odd[..odd.len() - usize::from(is_plain)];
        let sandbox = Sandbox::new();
        sandbox.write(
            "a.amlx",
            items.iter().fold(original, |archive, name| archive.with(name, rels(""))).bytes(),
        );
        sandbox.ok("unpack a.amlx");
        for later in ["a/.env", "a/.git/HEAD", "a/lib/.net/secret", "a/desktop.ini"] {
            sandbox.write(later, "later");
        }
        sandbox
            .ok("pack a -o b.amlx")
            .stderr_has("`.env`")
            .stderr_has("`.git/`")
            .stderr_has("`desktop.ini`");
        let again = sandbox.archive("b.amlx");
        assert!(items.iter().all(|name| again.text(name) == rels("")));
        assert_eq!(again.0.len(), items.len() + 3, "{:?}", again.names());
    }
}

#[test]
fn a_read_only_container_changes_only_by_force() {
    let sandbox = Sandbox::with_cell();
    let mut permissions = sandbox.path("cell.amlx").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(sandbox.path("cell.amlx"), permissions).unwrap();
    let before = sandbox.read("cell.amlx");
    sandbox
        .run("move cell.amlx docs manuals")
        .exits(2)
        .stderr_has("read-only")
        .stderr_has("--force");
    sandbox.ok("move cell.amlx docs manuals -o other.amlx");
    assert!(sandbox.read("cell.amlx") == before);
    sandbox.ok("move cell.amlx docs manuals --force");
    assert!(sandbox.path("cell.amlx").metadata().unwrap().permissions().readonly());
}

#[test]
#[cfg_attr(windows, ignore = "symbolic links take a privilege on Windows, and Wine makes none")]
fn an_output_is_written_through_a_link() {
    let sandbox = Sandbox::with_cell();
    sandbox.shell("mkdir store; ln -s store/real link").exits(0);
    for command in
        ["pack robot-cell", "move cell.amlx docs d -f", "report cell.amlx -f", "check cell.amlx -f"]
    {
        let before = std::fs::read(sandbox.path("store/real")).ok();
        sandbox.ok(&format!("{command} -o link"));
        assert!(
            sandbox.path("link").is_symlink() && Some(sandbox.read("store/real")) != before,
            "{command}"
        );
    }
}

#[test]
#[cfg_attr(
    windows,
    ignore = "Windows has no signal for one process; tests/downloads presses Ctrl-C on a console"
)]
fn a_signal_removes_what_was_staged() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(""));
    std::fs::File::create(sandbox.path("p/blank")).unwrap().set_len(1 << 30).unwrap();
    sandbox.ok("pack p");
    let is_staged = || {
        sandbox
            .path("")
            .read_dir()
            .unwrap()
            .any(|entry| entry.unwrap().file_name().to_string_lossy().starts_with(".amlx-"))
    };
    for (name, signal) in [("-INT", "SIGINT"), ("-TERM", "SIGTERM")] {
        let mut child = sandbox
            .command("unpack p.amlx -o out --max-ratio 2000")
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        while !is_staged() {
            assert!(
                child.try_wait().unwrap().is_none(),
                "it has ended before it could be interrupted"
            );
        }
        Command::new("sh").args(["-c", &format!("kill {name} {}", child.id())]).status().unwrap();
        assert!(child.wait().unwrap().to_string().contains(signal));
        assert!(!is_staged() && !sandbox.has("out"));
    }
}

#[test]
fn a_cancelled_pack_leaves_nothing() {
    let sandbox = Sandbox::with_samples();
    let (before, flag) =
        (sandbox.names(""), std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false)));
    let read = amlx::ReadOptions::default()
        .cancel_on(flag.clone())
        .progress(move |_, _| flag.store(true, std::sync::atomic::Ordering::Relaxed));
    let packed = amlx::pack(
        [sandbox.path("robot-cell")],
        sandbox.path("a.amlx"),
        &amlx::PackOptions::default().read(read),
    );
    assert!(matches!(packed, Err(amlx::Error::Package(amlx::opc::Error::Cancelled))));
    assert_eq!(sandbox.names(""), before);
}

#[test]
#[cfg_attr(
    windows,
    ignore = "it takes Unix permissions, and Wine does not enforce those of Windows"
)]
fn a_folder_that_cannot_be_listed_is_no_missing_file() {
    let sandbox = Sandbox::with_samples();
    // Permissions do not bind the superuser unless it gives up the capabilities that overrule them.
    let run = r#"as=; [ "$(id -u)" = 0 ] && as="setpriv --bounding-set=-dac_override,-dac_read_search"; $as amlx"#;
    sandbox.shell("chmod 0 robot-cell/docs").exits(0);
    let checked = sandbox.shell(&format!("{run} check robot-cell/cell.aml"));
    sandbox.shell("chmod 755 robot-cell/docs").exits(0);
    checked.exits(2).stderr_has("docs: the folder cannot be listed").never_says("missing");
}

#[test]
fn adding_a_newer_copy_beside_the_one_in_use_says_so() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("manual.pdf", "%PDF new");
    sandbox
        .ok("add cell.amlx manual.pdf --force")
        .stderr_has("`/docs/manual.pdf`, which has the same file name")
        .stderr_has("--as docs/manual.pdf");
}

#[test]
fn a_file_that_is_deleted_or_renamed_in_an_unpacked_folder_takes_its_relationships_along() {
    let sandbox = Sandbox::with_cell();
    sandbox.ok("unpack cell.amlx");
    sandbox.rename("cell/docs/manual.pdf", "cell/docs/new.pdf");
    sandbox.run("pack cell -f").exits(1).stderr_has("`docs/manual.pdf` is missing");
    sandbox.replace("cell/cell.aml", "manual.pdf", "new.pdf");
    sandbox.ok("pack cell -f").stdout_has("removed `AnyContent` to `/docs/manual.pdf`");
    sandbox.assert_clean("cell.amlx");

    sandbox.rename("cell/cell.aml", "cell/line.aml");
    sandbox.ok("pack cell -f");
    sandbox.assert_clean("cell.amlx");
    assert!(sandbox.parts("cell.amlx").contains(&"/line.aml root".to_owned()));

    std::fs::remove_file(sandbox.path("cell/line.aml")).unwrap();
    sandbox.run("pack cell -f").exits(1).stderr_has("The root document is lost");
}

#[test]
fn no_output_replaces_standard_input_or_a_needed_file_that_is_excluded() {
    let sandbox = Sandbox::with_cell();
    sandbox.write("robot-cell/notes.txt", "Ask about the gripper\nDelivery 3: incomplete\n");
    let before = sandbox.files("");
    for (line, input) in [
        ("report - -o cell.amlx -f", "cell.amlx"),
        ("check - -o cell.amlx -f", "cell.amlx"),
        ("cat - cell.aml -o cell.amlx -f", "cell.amlx"),
        ("pack - --base robot-cell -o robot-cell/cell.aml -f", "robot-cell/cell.aml"),
        (
            "pack robot-cell --exclude docs --allow-missing -o robot-cell/docs/manual.pdf -f",
            "cell.amlx",
        ),
        ("check robot-cell -o robot-cell/notes.txt -f", "cell.amlx"),
    ] {
        sandbox.run_on(line, input).exits(2).stderr_has(" both ");
        assert!(sandbox.files("") == before, "{line}");
    }
}

#[test]
fn a_failed_unpack_leaves_no_folder_above_its_own() {
    let sandbox = Sandbox::new();
    let archive =
        Archive::container("").with("a.txt", "text").restate("a.txt", |header| header.crc ^= 1);
    sandbox.write("a.amlx", archive.bytes());
    sandbox.run("unpack a.amlx -o x/y/z").exits(1);
    assert!(!sandbox.has("x"));
}
