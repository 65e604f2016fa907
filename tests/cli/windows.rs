//! What only Windows has: drives, shares, long paths, attributes, and files that others hold open.
#![cfg(windows)]

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;
use std::process::Stdio;

use crate::support::documents::*;
use crate::support::{Run, Sandbox, started};

const FILE_SHARE_READ: u32 = 1;
const FILE_ATTRIBUTE_HIDDEN: u32 = 2;

fn absolute(sandbox: &Sandbox, name: &str) -> String {
    sandbox.path(name).display().to_string()
}

/// The same place through its drive's administrative share.
fn on_share(drive_path: &str) -> String {
    format!(r"\\localhost\{}", drive_path.replacen(':', "$", 1))
}

fn is_staged(sandbox: &Sandbox) -> bool {
    let mut entries = sandbox.path("").read_dir().unwrap();
    entries.any(|entry| entry.unwrap().file_name().to_string_lossy().starts_with(".amlx-"))
}

#[test]
fn messages_name_paths_as_people_write_them() {
    let sandbox = Sandbox::with_samples();
    sandbox.write("p/a.aml", caex(&uses(&["../x.txt"])));
    sandbox.write("x.txt", "x");
    let folder = sandbox.path("").file_name().unwrap().to_str().unwrap().to_owned();
    for command in [
        "pack p/a.aml --require self-contained",
        "pack p/a.aml robot-cell/cell.aml",
        "pack p -f -o p/a.aml",
    ] {
        sandbox.run(command).either_stream_has(&folder).never_says(r"\\?\");
    }
    sandbox.replace("robot-cell/libraries/devices.aml", "robot.dae", "gone.dae");
    sandbox.run("check robot-cell").stdout_has(r"--> robot-cell\libraries\devices.aml:");
}

#[test]
fn outputs_may_lie_past_260_characters() {
    let sandbox = Sandbox::with_cell();
    let deep = format!(r"{}\", "d".repeat(100)).repeat(3);
    sandbox.ok(&format!("unpack cell.amlx -o {deep}cell"));
    for _ in 0..2 {
        sandbox.ok(&format!("pack {deep}cell -f -o {deep}cell.amlx"));
        sandbox.ok(&format!("report {deep}cell.amlx -f -o {deep}cell.html"));
    }
    assert!(sandbox.read(&format!("{deep}cell.amlx")) == sandbox.read("cell.amlx"));
    sandbox.ok(&format!("move {deep}cell.amlx docs manuals"));
}

#[test]
fn a_file_with_the_hidden_attribute_is_left_out_and_named_unless_it_is_needed() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(&uses(&["needed.txt"])));
    for name in ["p/needed.txt", "p/private.txt"] {
        let mut options = File::options();
        let file = options
            .write(true)
            .create(true)
            .attributes(FILE_ATTRIBUTE_HIDDEN)
            .open(sandbox.path(name));
        std::io::Write::write_all(&mut file.unwrap(), b"x").unwrap();
    }
    sandbox.ok("pack p").stderr_has("hidden files and junk files are left out: `private.txt`");
    assert_eq!(sandbox.parts("p.amlx"), ["/a.aml root", "/needed.txt content"]);
}

#[test]
fn a_rename_waits_for_a_scanner_and_names_one_that_stays() {
    let sandbox = Sandbox::with_cell();
    let before = sandbox.read("cell.amlx");
    let scanner = File::options()
        .read(true)
        .share_mode(FILE_SHARE_READ)
        .open(sandbox.path("cell.amlx"))
        .unwrap();
    sandbox
        .run("move cell.amlx docs manuals")
        .exits(2)
        .stderr_has("another program may have it open");
    assert!(sandbox.read("cell.amlx") == before && !is_staged(&sandbox));

    let mut moving = sandbox.command("move cell.amlx docs manuals");
    moving.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = started(|| moving.spawn());
    while !is_staged(&sandbox) {
        assert!(child.try_wait().unwrap().is_none(), "it has not waited");
    }
    std::thread::sleep(std::time::Duration::from_millis(300));
    drop(scanner);
    Run::new("move", child.wait_with_output().unwrap()).exits(0);
    sandbox.ok("cat cell.amlx manuals/manual.pdf");
}

#[test]
fn a_drive_or_share_path_within_the_base_finds_its_file() {
    let sandbox = Sandbox::new();
    sandbox.write("My Plant/docs/Maße.txt", "x");
    let (base, file) =
        (absolute(&sandbox, "My Plant"), absolute(&sandbox, r"My Plant\docs\Maße.txt"));
    let url = format!("file:///{}", file.replace('\\', "/").replace(' ', "%20"));
    let on_drive = [file.clone(), file.to_lowercase(), url, format!(r"\\?\{file}")];
    for (base, uris) in
        [(base.clone(), on_drive.to_vec()), (on_share(&base), vec![on_share(&file)])]
    {
        sandbox.write(
            "My Plant/a.aml",
            caex(&uses(&uris.iter().map(String::as_str).collect::<Vec<_>>())),
        );
        sandbox.ok(&format!(r"pack '{base}\a.aml' --base '{base}' -f --require self-contained"));
        assert_eq!(
            sandbox.archive("a.amlx").text("a.aml").matches(">docs/Ma%C3%9Fe.txt<").count(),
            uris.len()
        );
    }
}

#[test]
fn a_map_leads_to_a_drive_or_a_share() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(&uses(&[r"Q:\Libs\x.txt", r"\\nas\cad\x.txt"])));
    sandbox.write("local libs/x.txt", "x");
    let folder = absolute(&sandbox, "local libs");
    for folder in [folder.clone(), on_share(&folder), format!(r"\\?\{folder}")] {
        sandbox.ok(&format!(r"pack p -f --require self-contained --map 'q:/libs={folder}' --map '\\nas\cad={folder}\'"));
        sandbox.assert_clean("p.amlx");
    }
}

#[test]
fn a_folder_may_end_in_the_quote_that_powershell_makes_of_its_backslash() {
    let sandbox = Sandbox::with_samples();
    sandbox.rename("robot-cell", "robot cell");
    sandbox.ok(r#"pack '.\robot cell"'"#).stdout_has("wrote robot cell.amlx");
}

#[test]
fn standard_input_and_the_null_device_are_streams() {
    let sandbox = Sandbox::with_cell();
    sandbox.run_on("check --strict -", "cell.amlx").exits(0);
    sandbox.run_on("check --strict - --base robot-cell", "robot-cell/cell.aml").exits(0);
    let before = sandbox.names("");
    sandbox.ok("pack robot-cell -o NUL");
    assert_eq!(sandbox.names(""), before);
}
