//! A document gives the same result however it was saved.

use crate::support::documents::*;
use crate::support::{Sandbox, rows};

fn document(name: &str) -> String {
    caex(&format!(
        "<!-- {name} -->\n{}",
        uses(&[&format!(r"d\{name}.txt"), "gone.pdf"]).replace("<ExternalI", "\n<ExternalI")
    ))
}

fn declaring(text: &str, encoding: &str) -> String {
    text.replace("UTF-8", encoding)
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

type Saver = fn(&str) -> Vec<u8>;

/// A file name that the encoding can hold, and how a text is saved in it.
fn savers() -> Vec<(&'static str, Saver)> {
    fn legacy(text: &str, label: &str) -> Vec<u8> {
        encoding_rs::Encoding::for_label(label.as_bytes())
            .unwrap()
            .encode(&declaring(text, label))
            .0
            .into_owned()
    }
    vec![
        ("Maß𝄞", |text| text.into()),
        ("Maß", |text| format!("\u{FEFF}{text}").into()),
        ("Maß𝄞", |text| {
            utf16(&format!("\u{FEFF}{}", declaring(text, "UTF-16")), u16::to_le_bytes)
        }),
        ("Maß𝄞", |text| {
            utf16(&format!("\u{FEFF}{}", declaring(text, "utf-16")), u16::to_be_bytes)
        }),
        ("Maß", |text| utf16(&declaring(text, "UTF-16LE"), u16::to_le_bytes)),
        ("Maß", |text| utf16(&declaring(text, "UTF-16BE"), u16::to_be_bytes)),
        ("Maß€", |text| legacy(text, "windows-1252")),
        ("表ソ", |text| legacy(text, "Shift_JIS")),
        ("机器𝄞", |text| legacy(text, "GB18030")),
        ("Maß", |text| text.replace('\n', "\r\n").into()),
        ("Maß", |text| text.replace('\n', "\r").into()),
    ]
}

fn results(name: &str, file: &str, bytes: &[u8], place: &[&str]) -> (Vec<String>, Vec<String>) {
    let sandbox = Sandbox::new();
    sandbox.write(format!("d/{name}.txt"), "x");
    sandbox.write(file, bytes);
    let references = sandbox.ok(&format!("refs {file} --format json")).json()["references"].take();
    (
        rows(&references, &[&["value", "status", "target"], place].concat()),
        rows(&sandbox.checked(file)["findings"], &[&["message"], place].concat()),
    )
}

#[test]
fn encodings_and_line_ends_change_nothing_not_even_a_column() {
    for (index, (name, save)) in savers().into_iter().enumerate() {
        let [plain, saved] = [document(name).into_bytes(), save(&document(name))]
            .map(|bytes| results(name, "a.aml", &bytes, &["line", "column"]));
        assert!(plain.0[0].contains(" inside ") && plain.1.len() == 2, "{plain:?}");
        assert_eq!(saved, plain, "{name}, saver {index}");
    }
}

#[test]
fn a_rewrite_keeps_the_encoding_the_mark_and_the_line_ends() {
    for (index, (name, save)) in savers().into_iter().enumerate() {
        let sandbox = Sandbox::new();
        sandbox.write(format!("d/{name}.txt"), "x");
        sandbox.write("a.aml", save(&document(name)));
        sandbox.ok("pack a.aml --allow-missing --refs relative");
        let portable = amlx::PartName::from_path(&format!("d/{name}.txt")).unwrap();
        let expected =
            save(&document(name).replace(&format!(r"d\{name}.txt"), portable.item_name()));
        assert!(
            sandbox.archive("a.amlx").item("a.aml").content == expected,
            "{name}, saver {index}"
        );
    }
}

#[test]
fn prefixes_cdata_character_references_and_an_upper_case_extension_change_nothing() {
    let plain = document("Maß");
    let (declaration, body) = plain.split_once('\n').unwrap();
    let prefixed = body
        .replace('<', "<c:")
        .replace("<c:/", "</c:")
        .replace("<c:!", "<!")
        .replace("xmlns=", "xmlns:c=");
    let variants = [
        ("A.AML", plain.clone()),
        ("a.aml", format!("{declaration}\n{prefixed}")),
        ("a.aml", plain.replace(r"d\Maß.txt", r"<![CDATA[d\Maß]]>.txt")),
        (
            "a.aml",
            plain.replace(r"\Maß.txt", "&#92;Ma&#xDF;.txt").replace("\"refURI\"", "'ref&#85;RI'"),
        ),
        ("a.aml", plain.replace("Name=", "Name\n=\t")),
    ];
    for (file, text) in variants {
        assert_eq!(
            results("Maß", file, text.as_bytes(), &[]),
            results("Maß", "a.aml", plain.as_bytes(), &[]),
            "{text}"
        );
    }
}

#[test]
fn bytes_that_contradict_the_declaration_are_named_as_the_cause() {
    let text = document("Maß");
    let contradictions = [
        (
            encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            "declares the encoding UTF-8, but the bytes here are not UTF-8",
        ),
        (declaring(&text, "UTF-16").into(), "but is not saved as UTF-16"),
        (utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes), "but is saved as UTF-16"),
        (declaring(&text, "klingon").into(), "`klingon`, which is unknown"),
        (declaring(&text, "windows-1252").into(), "saved as UTF-8 but declares another encoding"),
    ];
    for (bytes, cause) in contradictions {
        let sandbox = Sandbox::new();
        sandbox.write("d/Maß.txt", "x");
        sandbox.write("a.aml", bytes);
        sandbox.run("check a.aml").exits(1).stdout_has(cause);
    }
}
