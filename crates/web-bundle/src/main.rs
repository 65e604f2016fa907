//! Bundles the engine, the scripts and the styles of the page into the one file `amlx.html`.
//!
//! Usage: `amlx-web-bundle ENGINE.wasm APP.js CANVAS.js NOTICES OUTPUT`

use std::error::Error;
use std::fs;
use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::GzEncoder;
use quick_xml::escape::escape;
use sha2::{Digest, Sha256};
use wasm_bindgen_cli_support::Bindgen;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PAGE: &str = include_str!("../../web/page/index.html");
const WORKER: &str = include_str!("../../web/page/worker.js");
const REPORT_SCRIPT: &str = include_str!("../../report/templates/page.js");
const STYLES: [&str; 3] = [
    include_str!("../../report/templates/page.css"),
    include_str!("../../web/page/app.css"),
    include_str!("../../web/page/viewer.css"),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [engine, app, canvas, notices, output] = arguments.as_slice() else {
        return Err("usage: amlx-web-bundle ENGINE.wasm APP.js CANVAS.js NOTICES OUTPUT".into());
    };
    let mut bindings = Bindgen::new()
        .input_path(engine)
        .no_modules(true)?
        .remove_name_section(true)
        .generate_output()?;
    let script = joined(&[REPORT_SCRIPT, &fs::read_to_string(app)?])?;
    let canvas = fs::read(canvas)?;

    let page = filled(
        PAGE,
        &[
            ("version", env!("CARGO_PKG_VERSION")),
            ("style", &joined(&STYLES)?),
            ("script", &script),
            ("script_digest", &BASE64_STANDARD.encode(Sha256::digest(&script))),
            ("canvas", &zipped(&canvas)?),
            ("canvas_digest", &BASE64_STANDARD.encode(Sha256::digest(&canvas))),
            ("worker", &joined(&[bindings.js(), WORKER])?),
            ("engine", &zipped(&bindings.wasm_mut().emit_wasm())?),
            ("notices", &escape(fs::read_to_string(notices)?)),
        ],
    )?;
    Ok(fs::write(output, page)?)
}

/// Compresses bytes, and encodes them as text.
fn zipped(bytes: &[u8]) -> Result<String> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    Ok(BASE64_STANDARD.encode(encoder.finish()?))
}

/// Joins texts into the content of one `script` or `style` element.
fn joined(texts: &[&str]) -> Result<String> {
    let text = texts.join("\n");
    let lower_case = text.to_lowercase();
    for markup in ["</script", "</style", "<!--"] {
        if lower_case.contains(markup) {
            return Err(format!("`{markup}` in a script or a style would end its element").into());
        }
    }
    Ok(text)
}

/// Puts each value in the place of its `${name}`.
fn filled(template: &str, values: &[(&str, &str)]) -> Result<String> {
    let mut page = String::new();
    let mut rest = template;
    while let Some((before, from_name)) = rest.split_once("${") {
        let (name, after) = from_name.split_once('}').ok_or("a `${` is not closed")?;
        let (_, value) =
            values.iter().find(|(key, _)| *key == name).ok_or(format!("`{name}` has no value"))?;
        page.extend([before, value]);
        rest = after;
    }
    Ok(page + rest)
}
