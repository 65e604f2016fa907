//! What the page holds. How it behaves in a browser is tested in tests/browser.

use crate::support::documents::*;
use crate::support::{Archive, Sandbox};

#[test]
fn the_page_is_written_even_for_a_faulty_input_and_starts_with_the_verdict() {
    let sandbox = Sandbox::with_samples();
    sandbox.run("report faulty-cell").exits(1).says("wrote report.html").says("incomplete");
    let page = sandbox.text("report.html");
    let order = [
        "<strong>Incomplete",
        "<svg",
        "class=\"node missing\"",
        "<mark>geometry/fenc.dae</mark>",
        "<h2>Parts",
        "<h2>Sizes by role",
        "amlx samples 1.0",
    ];
    let places = order.map(|text| page.find(text).unwrap_or_else(|| panic!("no {text}")));
    assert!(places.is_sorted() && !page.contains(sandbox.path("").to_str().unwrap()));
    sandbox
        .run("report robot-cell/cell.aml -f -o robot-cell/cell.aml")
        .exits(2)
        .says("both the input and the output");
    sandbox.run("report robot-cell").exits(2).says("--force");
    sandbox.ok("report robot-cell -o other.html --dry-run");
    assert!(!sandbox.has("other.html"));
}

#[test]
fn a_file_that_is_no_archive_gets_a_page_too() {
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", "");
    sandbox.run("report a.amlx -o -").exits(1).says("<strong>Damaged").says("the file is empty");
}

#[test]
fn text_from_the_container_stays_text() {
    let sandbox = Sandbox::new();
    let archive = Archive::container(&uses(&["&lt;img src=x>.pdf", "javascript:&lt;img>"]))
        .with("</title><img>.txt", "");
    sandbox.write("<img>.amlx", archive.replace("plant.aml", "Tests", "&quot;>&lt;img>").bytes());
    sandbox.run("report <img>.amlx -o -").says("&lt;img&gt;").never_says("<img");
}

#[test]
fn the_banner_is_not_green_beside_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("a.zip", Archive::default().with("a.aml", caex("")).bytes());
    sandbox.run("report a.zip -o -").exits(1).says(r#"class="verdict error""#);
}
