//! Compares the XML reader with roxmltree, which builds a tree and checks what quick-xml does not.

use std::io::{BufReader, Read};

use amlx_xml::{Edit, Event, Limits, Reader, XmlError, splice};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

/// The reader looks at this many bytes before it reads in chunks.
const HEAD: usize = 512;

/// Returns each element with its place and attributes, or `None` if the text is not well-formed.
fn read_with_amlx(text: &str, chunk: usize) -> Option<Vec<String>> {
    let mut source = BufReader::with_capacity(chunk, text.as_bytes());
    let mut reader = Reader::new(&mut source, "test", Limits::default()).unwrap();
    let mut elements = Vec::new();
    loop {
        match reader.advance().map_err(|error| *error) {
            Ok(Event::Start) => {
                let attributes: Vec<_> = reader
                    .attributes()
                    .map(|attribute| {
                        (attribute.namespace(), attribute.local_name(), attribute.value())
                    })
                    .collect();
                let at = reader.position();
                elements.push(format!(
                    "{}:{} {}|{} {attributes:?}",
                    at.line(),
                    at.column(),
                    reader.namespace(),
                    reader.local_name()
                ));
            }
            Ok(Event::End) => {}
            Ok(Event::Finished) => return Some(elements),
            Err(XmlError::Malformed { .. }) => return None,
            Err(XmlError::Fatal(error)) => panic!("{error}"),
        }
    }
}

fn read_with_roxmltree(text: &str) -> Option<Vec<String>> {
    let tree = roxmltree::Document::parse(text).ok()?;
    let describe = |node: roxmltree::Node| {
        let attributes: Vec<_> = node
            .attributes()
            .map(|attribute| {
                (attribute.namespace().unwrap_or(""), attribute.name(), attribute.value())
            })
            .collect();
        let at = tree.text_pos_at(node.range().start);
        let name = node.tag_name();
        format!(
            "{}:{} {}|{} {attributes:?}",
            at.row,
            at.col,
            name.namespace().unwrap_or(""),
            name.name()
        )
    };
    Some(tree.descendants().filter(|node| node.is_element()).map(describe).collect())
}

#[test]
fn what_quick_xml_lets_through_is_refused() {
    let malformed = [
        "",
        "<a>",
        "<a/><a/>",
        "<a/>text",
        "<1a/>",
        "<a b='<'/>",
        "<a b=\"1\"c=\"2\"/>",
        "<a b=\"1\" b=\"2\"/>                ",
        "<a>\u{1}</a>",
        "<a>&#1;</a>",
        "<a>\u{FFFF}</a>",
        "<a>&nbsp;</a>",
        "<a>]]></a>",
        "<p:a/>",
        "<a xmlns:p=''/>",
        "<a><!-- -- --></a>",
        "<a/><?xml version='1.0'?>",
        "<?xml encoding='UTF-8'?><a/>",
        "<a xmlns:p='u' xmlns:q='u' p:b='1' q:b='2'/>",
        "<a><b xmlns:p='u'/><p:c/></a>",
        "<![CDATA[x]]><a/>",
        "<a><!DOCTYPE a></a>",
    ];
    for text in malformed {
        assert_eq!(read_with_amlx(text, 4096), None, "{text}");
    }
}

const DOCUMENT: &str = "<r xmlns=\"urn:d\" xmlns:p='urn:p' a=\"1\" p:a='&lt;&#xE4;\n'>\r\n  <plain name=\"value\" other=\"ü\"/>short<!-- c - d -->\n\
    <p:e xml:lang=\"de\" >]] &amp; <![CDATA[<]]]]></p:e ><größe xmlns=\"\"><x y = \"𝄞>\" /></größe><plain></plain></r>\n";

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(29500), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn mutated_documents_read_as_roxmltree_reads_them_wherever_the_chunks_end(
        edits in prop::collection::vec((any::<Index>(), 0..3usize, "[<>/&;\"'= !\\]xä1\n-]{0,2}"), 0..3),
        chunk in prop_oneof![1..40usize, Just(4096)],
    ) {
        let mut chars: Vec<char> = DOCUMENT.chars().collect();
        for (at, removed, inserted) in edits {
            let start = at.index(chars.len());
            chars.splice(start..chars.len().min(start + removed), inserted.chars());
        }
        let text = format!("<?xml version=\"1.0\"?><?pi ?>{}{}", " ".repeat(HEAD), String::from_iter(chars));
        // roxmltree takes a lone CR for no line end, and lets an empty prefix pass.
        prop_assume!(!text.replace("\r\n", "").contains('\r') && ![" :", "\n:", "<:", "/:"].iter().any(|empty| text.contains(empty)));
        prop_assert_eq!(read_with_amlx(&text, chunk), read_with_roxmltree(&text), "{}", text.replace("  ", ""));
    }

    /// The fast path needs sixteen bytes in view, so with chunks of one byte all goes through the slow path.
    #[test]
    fn the_fast_path_reads_as_the_slow_path_does(
        names in prop::collection::vec("[a-cA_]{1,20}[-.1_b]{0,14}", 3),
        value in "[a <>&'\\]\tä]{0,2}[a-c]{0,40}",
        text in "[ \n]{0,40}[a\\]>ä]{0,20}",
        flaw in (any::<Index>(), "[<>/\"= a1:@\\[`{]{0,1}"),
    ) {
        let [outer, inner, key] = &names[..] else { unreachable!() };
        let mut chars: Vec<char> = format!(r#"<{outer} {key}="{value}" {inner}="">{text}<{inner} /><{inner}>{text}</{inner}></{outer}>"#).chars().collect();
        let at = flaw.0.index(chars.len());
        chars.splice(at..at + flaw.1.len(), flaw.1.chars());
        let document = format!("<r>{}{}</r>{}", " ".repeat(HEAD), String::from_iter(chars), " ".repeat(16));
        prop_assert_eq!(read_with_amlx(&document, 4096), read_with_amlx(&document, 1), "{}", document.trim());
    }

    #[test]
    fn a_splice_changes_the_value_and_no_other_byte(before in "[aä𝄞]{0,300}", old in "[aä𝄞]{1,9}", chunk in 1..40usize) {
        let encode = |value: &str| format!("\u{FEFF}<r>{before}<v>{value}</v></r>").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
        let bytes = encode(&old);
        let start = (before.len() + "<r><v>".len()) as u64;
        let edits = [Edit { range: start..start + old.len() as u64, text: "ö&amp;".into() }];
        let mut spliced = Vec::new();
        splice(&mut BufReader::with_capacity(chunk, bytes.as_slice()), &edits).unwrap().read_to_end(&mut spliced).unwrap();
        prop_assert_eq!(spliced, encode("ö&amp;"));
    }
}

#[test]
fn each_kind_of_line_end_counts_once_wherever_a_chunk_ends() {
    let text = format!("<r>{}\r\n<a/>\r\n<b/>\r<c/>\n<d/></r>", " ".repeat(HEAD));
    for chunk in 1..40 {
        let elements = read_with_amlx(&text, chunk).unwrap();
        let places: Vec<&str> = elements.iter().map(|element| &element[..3]).collect();
        assert_eq!(places, ["1:1", "2:1", "3:1", "4:1", "5:1"], "{chunk}");
    }
}
