//! `caex-schema` against libxml2. The schemas are not ours to ship, so these need `AMLX_CORPUS`.

use std::path::Path;
use std::process::{Command, Output};

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::corpus::{corpus, files_below};
use crate::support::documents::caex_2_15;
use crate::support::{Sandbox, mutation_count, seeded, workspace};

const ELEMENTS: &str = "Description Version Revision Copyright AdditionalInformation SourceObjectInformation Attribute Value DefaultValue RefSemantic \
    Constraint ExternalInterface InternalElement SupportedRoleClass InternalLink RoleRequirements MappingObject UnknownType NominalScaledType \
    RequiredValue Requirements InterfaceClass RoleClass AttributeType AttributeTypeLib SuperiorStandardVersion InterfaceIDMapping Other";
const ATTRIBUTES: &str = "Name ID ChangeMode Unit RefAttributeType RefBaseClassPath RefBaseSystemUnitPath OriginID Path Alias xml:lang Other";
const VALUES: [&str; 9] = [
    "",
    "create",
    "Create",
    "3.0",
    "2026-02-29T00:00:00",
    "2024-02-29T24:00:00Z",
    "2026-01-01T10:00:00.5-14:00",
    "2026-01-01T10:00",
    "0000-01-01T00:00:00",
];

/// What the samples lack of either schema.
const RARE: &str = r#"<InstanceHierarchy Name="H"><Copyright ChangeMode="change">c</Copyright><InternalElement Name="E">
<Revision><RevisionDate>2026-01-01T00:00:00</RevisionDate><AuthorName>a</AuthorName></Revision>
<Attribute Name="A" Unit="m"><DefaultValue>1</DefaultValue><Value>2</Value><RefSemantic CorrespondingAttributePath="p"/>
<Constraint Name="N"><NominalScaledType><RequiredValue>1</RequiredValue></NominalScaledType></Constraint>
<Constraint Name="U"><UnknownType><Requirements>r</Requirements></UnknownType></Constraint></Attribute>
<SupportedRoleClass RefRoleClassPath="R"><MappingObject><AttributeNameMapping SystemUnitAttributeName="a" RoleAttributeName="b"/></MappingObject></SupportedRoleClass>
<InternalLink Name="L" RefPartnerSideA="a" RefPartnerSideB="b"/><RoleRequirements RefBaseRoleClassPath="R"><ExternalInterface Name="I"/></RoleRequirements>
</InternalElement></InstanceHierarchy>"#;

fn xmllint(file: &Path) -> Output {
    let is_version_3 = String::from_utf8_lossy(&std::fs::read(file).unwrap())
        .contains("xmlns=\"http://www.dke.de/CAEX\"");
    let schema = corpus().join("schemas/caex").join(if is_version_3 {
        "CAEX_ClassModel_V.3.0.xsd"
    } else {
        "CAEX_ClassModel_V2.15.xsd"
    });
    Command::new("xmllint")
        .args(["--noout", "--nonet", "--huge", "--schema"])
        .arg(schema)
        .arg(file)
        .output()
        .unwrap()
}

pub fn is_valid_for_xmllint(file: &Path) -> bool {
    xmllint(file).status.success()
}

/// Asserts that both give the same answer, and gives it.
fn both_find_valid(file: &Path) -> bool {
    let theirs = xmllint(file);
    let report = amlx::check(file, &Default::default()).unwrap();
    let is_fault = |finding: &&amlx::Finding| {
        [amlx::rules::CAEX_SCHEMA, amlx::rules::MALFORMED_DOCUMENT].contains(&finding.rule())
    };
    let ours: Vec<_> = report.findings().iter().filter(is_fault).collect();
    assert_eq!(
        ours.is_empty(),
        theirs.status.success(),
        "{ours:?}\n{}",
        String::from_utf8_lossy(&theirs.stderr)
    );
    ours.is_empty()
}

#[test]
#[ignore = "needs AMLX_CORPUS and xmllint"]
fn every_public_document_is_judged_as_libxml2_judges_it() {
    let mut answers = Vec::new();
    for file in files_below("") {
        let documents = match amlx::Container::open(&file) {
            Ok(container) => container
                .package()
                .parts()
                .iter()
                .filter_map(|part| part.content().to_vec().ok())
                .collect(),
            Err(_) => vec![std::fs::read(&file).unwrap()],
        };
        for document in documents
            .iter()
            .filter(|bytes| bytes.windows(9).take(2000).any(|window| window == b"<CAEXFile"))
        {
            let sandbox = Sandbox::new();
            sandbox.write("a.aml", document);
            answers.push(both_find_valid(&sandbox.path("a.aml")));
        }
    }
    println!(
        "{} documents, {} valid",
        answers.len(),
        answers.iter().filter(|&&is_valid| is_valid).count()
    );
    assert!(answers.contains(&true) && answers.contains(&false));
}

fn mutate(text: &str, (how, which, with): (u8, Index, Index)) -> String {
    let tree = roxmltree::Document::parse(text).unwrap();
    let node = *which.get(&tree.descendants().filter(|node| node.is_element()).collect::<Vec<_>>());
    let (range, word) = (node.range(), |list: &'static str| {
        *with.get(&list.split_whitespace().collect::<Vec<_>>())
    });
    let name_end = range.start + 1 + node.tag_name().name().len();
    let attribute = node.attributes().nth(with.index(node.attributes().len().max(1)));
    let next = node.next_sibling_element().map_or(range.clone(), |next| next.range());
    let inside = node.first_child().map_or(range.end, |child| child.range().start);
    let (replaced, new) = match (how, attribute) {
        (0, Some(attribute)) => (attribute.range(), String::new()),
        (1, Some(attribute)) => (attribute.range_value(), with.get(&VALUES).to_string()),
        (2, _) if !node.attributes().any(|known| word(ATTRIBUTES).ends_with(known.name())) => {
            (name_end..name_end, format!(" {}=\"create\"", word(ATTRIBUTES)))
        }
        _ if node == tree.root_element() => (inside..inside, "text".to_owned()),
        (3, _) => (range, String::new()),
        (4, _) => (range.clone(), text[range].repeat(2)),
        (5, _) => (range.start..next.end, format!("{}{}", &text[next], &text[range])),
        (6, _) => (inside..inside, format!("<{}/>", word(ELEMENTS))),
        (7, _) => (range.end..range.end, format!("<{} Name=\"n\"/>", word(ELEMENTS))),
        _ => (
            node.first_child()
                .filter(|child| child.is_text())
                .map_or(inside..inside, |child| child.range()),
            with.get(&VALUES).to_string(),
        ),
    };
    format!("{}{new}{}", &text[..replaced.start], &text[replaced.end..])
}

#[test]
#[ignore = "needs AMLX_CORPUS and xmllint"]
fn mutations_of_our_samples_are_judged_as_libxml2_judges_them() {
    let sample = |name: &str| {
        std::fs::read_to_string(workspace().join("samples/robot-cell").join(name)).unwrap()
    };
    let originals = [
        sample("cell.aml"),
        sample("libraries/base.aml"),
        sample("libraries/devices.aml"),
        crate::support::documents::caex(RARE),
        caex_2_15(RARE),
    ];
    let (sandbox, mut runner, mut valid) = (Sandbox::new(), TestRunner::new(seeded(0)), 0);
    let total = mutation_count(500) as usize;
    for original in originals.iter().cycle().take(total) {
        let mutation =
            (0..9u8, any::<Index>(), any::<Index>()).new_tree(&mut runner).unwrap().current();
        sandbox.write("a.aml", mutate(original, mutation));
        valid += usize::from(both_find_valid(&sandbox.path("a.aml")));
    }
    println!("{total} mutations, {valid} valid");
    assert!((total / 10..total * 9 / 10).contains(&valid));
}
