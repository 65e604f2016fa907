//! A supplier's sloppy file: defects that have one right answer are repaired, and the rest can be allowed.

use crate::support::archive::{RELS, TYPES};
use crate::support::documents::*;
use crate::support::{Archive, Sandbox, rows};

fn document() -> String {
    caex(&uses(&["Maß.txt"]))
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// The finding, the file and what repairing makes of it.
fn defects() -> Vec<(&'static str, Vec<u8>, Vec<u8>)> {
    let (text, malformed, unportable) =
        (document(), "error malformed-document", "warning engine-xml");
    let changed =
        |rule, old: &str, new: &str| (rule, text.replacen(old, new, 1).into(), text.clone().into());
    let wide =
        |label: &str| utf16(&format!("\u{FEFF}{}", text.replace("UTF-8", label)), u16::to_le_bytes);
    let big_endian = |label: &str| utf16(&text.replace("UTF-8", label), u16::to_be_bytes);
    vec![
        changed(malformed, "<?xml", "\r\n\n  <?xml"),
        changed(malformed, "</CAEXFile>\n", "</CAEXFile>\n\u{1A}"),
        changed(malformed, "</CAEXFile>\n", &format!("</CAEXFile>\n{}\n", "\0".repeat(200_000))),
        changed(malformed, "UTF-8", "utf-16"),
        changed(malformed, "UTF-8", "US-ASCII"),
        changed(malformed, "UTF-8", " UTF-8"),
        changed(malformed, "1.0", "1.0 "),
        changed(malformed, " encoding", "encoding"),
        changed(unportable, "UTF-8", "utf8"),
        changed(unportable, "1.0", "1.1"),
        changed(unportable, "<CAEXFile", "<!DOCTYPE CAEXFile><CAEXFile"),
        (malformed, wide("UTF-8"), wide("UTF-16")),
        (malformed, [wide("UTF-16"), vec![0x1A]].concat(), wide("UTF-16")),
        (malformed, [wide("UTF-16"), vec![0; 7]].concat(), wide("UTF-16")),
        (malformed, big_endian("UTF-16LE"), big_endian("UTF-16BE")),
    ]
}

#[test]
fn repairing_changes_the_defect_and_no_other_byte() {
    for (finding, sloppy, repaired) in defects() {
        let name = String::from_utf8_lossy(&sloppy[..60]).into_owned();
        let sandbox = Sandbox::new();
        sandbox.write("a.aml", &sloppy);
        sandbox.write("Maß.txt", "x");
        let found = rows(&sandbox.checked("a.aml")["findings"], &["severity", "rule", "fixable"]);
        assert_eq!(found, [format!("{finding} true")], "{name:?}");

        sandbox
            .ok("pack a.aml --mend")
            .stdout_has("document     /a.aml")
            .stdout_has("(2 parts): self-contained");
        sandbox.ok("pack a.aml --allow-damaged -o b.amlx").stderr_has("--mend");
        sandbox.ok("repair b.amlx --in-place");
        for container in ["a.amlx", "b.amlx"] {
            sandbox.assert_clean(container);
            assert!(sandbox.archive(container).item("a.aml").content == repaired, "{name:?}");
        }
        assert!(sandbox.read("a.aml") == sloppy);
    }
}

#[test]
fn what_has_no_one_right_answer_is_not_repaired() {
    let text = document();
    let utf32 =
        format!("\u{FEFF}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    let latin = encoding_rs::WINDOWS_1252.encode(&text.replace("UTF-8", "US-ASCII")).0.into_owned();
    for (bytes, cause) in [
        (utf32, "UTF-32"),
        (latin, "`US-ASCII`"),
        (format!("{text}\0\0more").into(), "U+0000"),
        (text.replace("</CAEXFile>\n", "\0\0\0").into(), "is cut off here"),
        (text.replace("<InstanceH", "<<<<<<< HEAD\n<InstanceH").into(), "merge conflict"),
        (format!("\n{}", text.replace("</Version>", "")).into(), "`Version`"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.aml", bytes);
        sandbox.run("pack a.aml --mend").exits(1).stderr_has(cause).never_says("can fix");
    }
}

#[test]
fn a_damaged_document_is_copied_when_that_is_allowed() {
    let sandbox = Sandbox::new();
    let mesh = collada(&(image("t.txt") + r#"<node id="<MESH>"/>"#));
    sandbox.write("a.aml", caex(&uses(&["m.dae"])));
    sandbox.write("m.dae", &mesh);
    sandbox.write("t.txt", "t");
    sandbox.write("n.txt", "n");
    for command in
        ["pack a.aml", "add a.amlx n.txt", "move a.amlx n.txt o.txt", "remove a.amlx o.txt"]
    {
        sandbox.run(command).exits(1).stderr_has("--allow-damaged");
        sandbox
            .ok(&format!("{command} --allow-damaged"))
            .either_stream_has("malformed-document")
            .stdout_has("): damaged");
    }
    assert_eq!((sandbox.archive("a.amlx").text("m.dae"), sandbox.parts("a.amlx").len()), (mesh, 3));

    sandbox.write("m.dae", collada(""));
    sandbox.ok("add a.amlx m.dae --force").stdout_has("self-contained");
}

#[test]
fn package_xml_is_held_to_its_label() {
    for start in [
        r#"<?xml version="1.0" encoding="utf8"?>"#,
        "\u{FEFF}<?xml version='1.0' encoding='ISO-8859-1'?>",
    ] {
        let sandbox = Sandbox::new();
        let archive = Archive::container("").replace(TYPES, "<", &format!("{start}<")).replace(
            RELS,
            "<",
            &format!("{start}<"),
        );
        sandbox.write("a.amlx", archive.bytes());
        assert_eq!(sandbox.rules("a.amlx"), ["package-xml-usage"; 2]);
        sandbox.ok("repair a.amlx --in-place");
        sandbox.assert_clean("a.amlx");
    }
}
