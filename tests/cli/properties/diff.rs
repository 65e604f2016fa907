//! `diff` says "form only" and "the same" only where that is true, and what no listed change
//! explains is `other`. The oracle reads plain trees and shares no code with the product.

mod edits;
mod oracle;

use edits::{Edit, Style};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use serde_json::Value;

use crate::support::{Sandbox, mutation_count, seeded};

const PLANT: &str = r#"<CAEXFile xmlns="http://www.dke.de/CAEX" xmlns:v="urn:vendor" SchemaVersion="3.0" FileName="p.aml">
<AdditionalInformation><Document DocumentIdentifier="Part1" Version="1.1"/></AdditionalInformation>
<SourceDocumentInformation OriginName="Tests" OriginID="t" OriginVersion="1" LastWritingDateTime="$TIME"/>
<InstanceHierarchy Name="Hall"><!-- as built --><InternalElement Name="Cell" ID="$G1">
<InternalElement Name="Robot" ID="$G2" RefBaseSystemUnitPath="Units/Robot" v:tag="R1"><Description>Six
axes</Description>
<AdditionalInformation><v:Program><v:Step n="grip"/><v:Step n="weld">fast</v:Step><v:Done/></v:Program>
<Note xmlns="">Keep <b>clear</b> of it<?page 2?></Note></AdditionalInformation>
<Attribute Name="Payload" Unit="kg"><DefaultValue>5</DefaultValue><Value>35</Value></Attribute>
<Attribute Name="Frame"><Attribute Name="x"><Value>1</Value></Attribute><Attribute Name="y"><Value/></Attribute></Attribute>
<Attribute Name="Steps" RefAttributeType="AutomationMLBaseAttributeTypeLib/OrderedListType">
<Attribute Name="a"><Value>grip</Value></Attribute><Attribute Name="b"><Value>weld</Value></Attribute></Attribute>
<Attribute Name="Tool"><Value>left</Value></Attribute><Attribute Name="Tool"><Value>right</Value></Attribute>
<ExternalInterface Name="In" ID="$G3"/>
<RoleRequirements RefBaseRoleClassPath="Roles/Robot"><ExternalInterface Name="Power" ID="$G4"/></RoleRequirements></InternalElement>
<InternalElement Name="Port" ID="$G5"><ExternalInterface Name="Out" ID="$G6"/></InternalElement>
<InternalElement Name="Port" ID="$G7"><ExternalInterface Name="Out" ID="$G8"/></InternalElement>
<InternalLink Name="Wire" RefPartnerSideA="$G6" RefPartnerSideB="$G3"/></InternalElement></InstanceHierarchy>
<SystemUnitClassLib Name="Units"><Version>1</Version><SystemUnitClass Name="Robot"><Attribute Name="Axes"><Value>6</Value></Attribute></SystemUnitClass></SystemUnitClassLib>
</CAEXFile>"#;

const LOGIC: &str = r#"<project xmlns="http://www.plcopen.org/xml/tc6_0201"><fileHeader companyName="Tests" creationDateTime="$TIME"/>
<types><dataTypes/><pous><!-- generated --><pou name="Main" pouType="program"><interface><variable name="a"/><variable name="b"/></interface>
<body><ST><p xmlns="http://www.w3.org/1999/xhtml">a := 1;<br/>
b := 2;</p></ST></body></pou><pou name="Stop" pouType="function"><body><?tool fold?></body></pou></pous></types></project>"#;

#[test]
fn the_page_calls_objects_the_same_only_if_the_trees_are() {
    compare_edited(PLANT, "p.aml", mutation_count(80), judge_page);
}

#[test]
fn no_edit_of_a_plant_goes_untold() {
    compare_edited(PLANT, "p.aml", mutation_count(250), judge_comparison);
}

#[test]
fn no_edit_of_other_xml_passes_for_form() {
    compare_edited(LOGIC, "logic.xml", mutation_count(60), judge_comparison);
}

/// Two texts, which lie in the sandbox's folders `a` and `b`.
struct Case<'a> {
    sandbox: &'a Sandbox,
    old: &'a str,
    new: &'a str,
    has_form_edits_only: bool,
}

fn compare_edited(document: &str, name: &str, cases: u32, judge: fn(Case) -> Result<(), String>) {
    let tree = edits::parse(&document.replace("$G", "7df20898-db17-4e5c-b502-635e8f7ee11"));
    let old = Style::default().write(&tree);
    let sandbox = Sandbox::new();
    sandbox.write(format!("a/{name}"), &old);
    let strategy = (prop::collection::vec(Edit::any(), 0..4), Style::any());
    let outcome = TestRunner::new(seeded(cases)).run(&strategy, |(edits, style)| {
        let mut edited = tree.clone();
        edits.iter().for_each(|edit| edit.apply(&mut edited));
        let new = style.write(&edited);
        sandbox.write(format!("b/{name}"), style.encode(&new));
        judge(Case { sandbox: &sandbox, old: &old, new: &new, has_form_edits_only: edited == tree })
            .map_err(|fault| TestCaseError::fail(format!("{fault}\n{new}")))
    });
    if let Err(error) = outcome {
        panic!("{error}");
    }
}

fn judge_page(Case { sandbox, old, new, has_form_edits_only }: Case) -> Result<(), String> {
    let page = sandbox.run("diff a b --format html").out;
    match page.contains("<dt>Objects</dt><dd>the same") {
        true if !oracle::are_equal(old, new) => {
            Err("the tree has changed, and the page calls the objects the same".to_owned())
        }
        false if has_form_edits_only => Err("the page takes form for a change".to_owned()),
        _ => Ok(()),
    }
}

fn judge_comparison(Case { sandbox, old, new, has_form_edits_only }: Case) -> Result<(), String> {
    let diff = sandbox.run("diff a b --format json").json();
    let changes: &[Value] = diff["objects"].as_array().unwrap();
    let comparison = diff["parts"][0]["comparison"].as_str();
    let is_equal = oracle::are_equal(old, new);
    let fault = match comparison {
        None if diff["same"] == true && old == new => return Ok(()),
        Some("form-only") if is_equal && changes.is_empty() => return Ok(()),
        _ if has_form_edits_only => "only the form has changed".to_owned(),
        Some("other") => return Ok(()),
        Some("objects") if !changes.is_empty() => match oracle::unexplained(old, new, changes) {
            Some(fact) => format!("no change explains {fact}"),
            None => return Ok(()),
        },
        _ => "that is not true of the trees".to_owned(),
    };
    Err(format!("the comparison is {comparison:?}, but {fault}: {}", diff["objects"]))
}
