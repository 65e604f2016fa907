//! What the page holds. How it behaves in a browser is tested in tests/browser.

use crate::support::documents::*;
use crate::support::{Archive, Sandbox};

#[test]
fn the_page_is_written_even_for_a_faulty_input_and_starts_with_the_verdict() {
    let sandbox = Sandbox::with_samples();
    sandbox
        .run("report faulty-cell")
        .exits(1)
        .stdout_has("wrote report.html")
        .stdout_has("incomplete");
    let page = sandbox.text("report.html");
    let order = [
        "<strong>Incomplete",
        "<svg",
        "class=\"node missing\"",
        "<mark>geometry/fenc.dae</mark>",
        "<h2>Sizes by role",
        "amlx samples 1.0",
        "<h2>Parts",
    ];
    let places = order.map(|text| page.find(text).unwrap_or_else(|| panic!("no {text}")));
    assert!(places.is_sorted() && !page.contains(sandbox.path("").to_str().unwrap()));
    sandbox
        .run("report robot-cell/cell.aml -f -o robot-cell/cell.aml")
        .exits(2)
        .stderr_has("both the input and the output");
    sandbox.run("report robot-cell").exits(2).stderr_has("--force");
    sandbox.ok("report robot-cell -o other.html --dry-run");
    assert!(!sandbox.has("other.html"));
}

#[test]
fn a_file_that_is_no_archive_gets_a_page_too() {
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", "");
    sandbox
        .run("report a.amlx -o -")
        .exits(1)
        .stdout_has("<strong>Damaged")
        .stdout_has("the file is empty");
}

#[test]
fn text_from_the_container_stays_text() {
    let sandbox = Sandbox::new();
    let archive = Archive::container(&uses(&["&lt;img src=x>.pdf", "javascript:&lt;img>"]))
        .with("</title><img>.txt", "");
    let name = if cfg!(windows) { "a.amlx" } else { "<img>.amlx" };
    sandbox.write(name, archive.replace("plant.aml", "Tests", "&quot;>&lt;img>").bytes());
    sandbox.run(&format!("report {name} -o -")).stdout_has("&lt;img&gt;").never_says("<img");
}

#[test]
fn the_banner_is_not_green_beside_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("a.zip", Archive::default().with("a.aml", caex("")).bytes());
    sandbox.run("report a.zip -o -").exits(1).stdout_has(r#"class="verdict error""#);
}

#[test]
fn the_page_names_the_command_that_mends_its_kind_of_input() {
    let sandbox = Sandbox::new();
    sandbox.write("p/a.aml", caex(&uses(&[r"docs\a.txt"])));
    sandbox.write("p/docs/a.txt", "text");
    sandbox.ok("report p -o -").stdout_has("amlx pack --mend").never_says("amlx repair");
    sandbox.ok("pack p");
    sandbox.ok("report p.amlx -o -").stdout_has("amlx repair").never_says("--mend");
}

#[test]
fn the_page_names_its_file_by_size_and_checksum_even_if_that_is_damaged() {
    use sha2::{Digest, Sha256};
    let sandbox = Sandbox::with_cell();
    sandbox.write("cut.amlx", &sandbox.read("cell.amlx")[..900]);
    for name in ["cell.amlx", "cut.amlx"] {
        let digest: String =
            Sha256::digest(sandbox.read(name)).iter().map(|byte| format!("{byte:02x}")).collect();
        sandbox
            .run(&format!("report {name} -o -"))
            .stdout_has(&format!(" bytes, SHA-256 <code>{digest}<"));
    }
    sandbox.run("report cut.amlx -o -").stdout_has(">900 bytes");
    sandbox.ok("report robot-cell -o -").never_says("SHA-256");
}

#[test]
fn files_count_once_names_are_in_natural_order_and_a_warning_reads_unlike_a_note() {
    let sandbox = Sandbox::new();
    let uris = [
        "p10.txt",
        "P9.txt",
        "p2.txt",
        "p2.txt",
        "p3.txt#a",
        "p3.txt#b",
        "https://example.com/a",
        r"C:\a",
    ];
    let archive = uris[..3].iter().fold(Archive::container(&uses(&uris)), |archive, name| {
        archive.related("AnyContent", name, "x")
    });
    sandbox.write("private/a.amlx", archive.bytes());
    let page = sandbox
        .run("report private/a.amlx -o -")
        .stdout_has("3 inside, 2 outside, 1 missing")
        .stdout_has("amlx relink a.amlx")
        .never_says("private")
        .out;
    let order = [
        ">Errors ",
        ">Warnings ",
        "on one computer or network",
        ">Notes ",
        "is a URL",
        "<h2>Objects",
        "<h2>Sizes by role",
        "<td>p2.txt",
        "<td>P9.txt",
        "<td>p10.txt",
    ];
    assert!(order.map(|text| page.find(text).unwrap_or_else(|| panic!("no {text}"))).is_sorted());
}
