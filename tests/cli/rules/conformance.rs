//! For each rule of the profile: a model that keeps it, and one change that breaks it.

use crate::support::{Sandbox, Transcript, column};

/// `$I`, `$R` and `$T` stand for the standard's interface classes, roles and attribute types.
const EDITION_2: &str = r#"<CAEXFile xmlns="http://www.dke.de/CAEX" SchemaVersion="3.0" FileName="a.aml">
<SuperiorStandardVersion>AutomationML 2.10</SuperiorStandardVersion>
<SourceDocumentInformation OriginName="t" OriginID="t" OriginVersion="1" LastWritingDateTime="2026-01-01T00:00:00Z"/>
<ExternalReference Path="https://example.com/far.aml" Alias="Far"/>
<InstanceHierarchy Name="Hall">
<InternalElement Name="Pump" ID="pump" RefBaseSystemUnitPath="Units/Pump">
  <Attribute Name="Flow"><Value>5</Value></Attribute>
  <Attribute Name="Label"><Attribute Name="de-CH" RefAttributeType="$T/LocalizedAttribute"/></Attribute>
  <Attribute Name="Steps" RefAttributeType="$T/OrderedListType">
    <Attribute Name="01" AttributeDataType="xs:int"/><Attribute Name="2" AttributeDataType="xs:int"/></Attribute>
  <ExternalInterface Name="Inlet" ID="inlet" RefBaseClassPath="Ports/Inlet">
    <Attribute Name="Cardinality"><Attribute Name="MinOccur"><Value>1</Value></Attribute><Attribute Name="MaxOccur"><Value>10</Value></Attribute></Attribute>
  </ExternalInterface>
  <ExternalInterface Name="Outlet" ID="outlet" RefBaseClassPath="$I/Port">
    <Attribute Name="Direction"><Value>Out</Value></Attribute><Attribute Name="Category"><Value>Oil</Value></Attribute></ExternalInterface>
  <ExternalInterface Name="Wind" ID="wind" RefBaseClassPath="$I/Communication"><Attribute Name="Direction"><Value>North</Value></Attribute></ExternalInterface>
  <ExternalInterface Name="Mesh" ID="mesh" RefBaseClassPath="$I/ExternalDataConnector/COLLADAInterface"><Attribute Name="refURI"><Value>m.dae</Value></Attribute></ExternalInterface>
  <InternalElement Name="Panel" ID="panel"><Attribute Name="Flow" RefAttributeType="pump/Flow"/><RoleRequirements RefBaseRoleClassPath="$R/Facet"/></InternalElement>
  <InternalElement Name="Manual" ID="manual">
    <ExternalInterface Name="File" ID="file" RefBaseClassPath="$I/ExternalDataConnector/ExternalDataReference">
      <Attribute Name="refURI"><Value>m.pdf</Value></Attribute>
      <Attribute Name="Rated" RefAttributeType="$T/AssociatedExternalValue"><Attribute Name="Rate" RefAttributeType="pump/Speed"/></Attribute>
    </ExternalInterface><RoleRequirements RefBaseRoleClassPath="$R/ExternalData"/></InternalElement>
  <InternalLink Name="Loop" RefPartnerSideA="outlet" RefPartnerSideB="pump:Inlet"/>
</InternalElement>
<InternalElement Name="Pumps" ID="pumps"><Attribute Name="AssociatedFacet"><Value>Panel</Value></Attribute>
  <InternalElement Name="First" ID="first" RefBaseSystemUnitPath="pump"><Attribute Name="Speed"><Value>9</Value></Attribute></InternalElement>
  <RoleRequirements RefBaseRoleClassPath="$R/Group"/></InternalElement>
<InternalElement Name="Unknown" ID="unknown" RefBaseSystemUnitPath="Far@Units/Valve">
  <ExternalInterface Name="Sheet" ID="sheet" RefBaseClassPath="Far@Ports/Sheet"><Attribute Name="refURI"><Value>m.pdf</Value></Attribute></ExternalInterface>
</InternalElement>
</InstanceHierarchy>
<InterfaceClassLib Name="Ports"><InterfaceClass Name="Inlet" RefBaseClassPath="$I/Port">
  <Attribute Name="Direction" RefAttributeType="$T/Direction"><Value>In</Value></Attribute>
  <Attribute Name="Category"><DefaultValue>Oil</DefaultValue></Attribute></InterfaceClass></InterfaceClassLib>
<RoleClassLib Name="Roles"><RoleClass Name="Old" RefBaseClassPath="$R"/>
  <RoleClass Name="Drive" RefBaseClassPath="Roles/Old"><Revision><OldVersion>Roles/Old</OldVersion></Revision></RoleClass></RoleClassLib>
<SystemUnitClassLib Name="Units"><SystemUnitClass Name="Pump"><Attribute Name="Speed"><Value>9</Value></Attribute>
  <SupportedRoleClass RefRoleClassPath="Roles/Drive"/></SystemUnitClass></SystemUnitClassLib>
</CAEXFile>"#;

const EDITION_1: &str = r#"<CAEXFile SchemaVersion="2.15" FileName="a.aml"><AdditionalInformation><WriterHeader>
<WriterName>t</WriterName><WriterID/><WriterVendor/><WriterVendorURL/><WriterVersion/><WriterRelease/><LastWritingDateTime/><WriterProjectID/>
</WriterHeader></AdditionalInformation>
<InstanceHierarchy Name="Hall"><InternalElement Name="Cell" ID="{$G1}" RefBaseSystemUnitPath="Units/Two">
  <InternalElement Name="A" ID="$G2" RefBaseSystemUnitPath="Units/Two"><Attribute Name="Len"><Value>2</Value></Attribute>
    <ExternalInterface Name="x" ID="$G3" RefBaseClassPath="$I/Order"><Attribute Name="Direction"><Value>InOut</Value></Attribute></ExternalInterface><!--in A-->
    <InternalElement Name="Size" ID="$H1"><!--in Size--><RoleRequirements RefBaseRoleClassPath="Roles/Sizes"/>
      <MappingObject><AttributeNameMapping SystemUnitAttributeName="Len" RoleAttributeName="Length"/></MappingObject></InternalElement>
    <InternalElement Name="Panel" ID="$H2"><Attribute Name="Len"/><RoleRequirements RefBaseRoleClassPath="$R/Facet"/></InternalElement>
  </InternalElement>
  <InternalElement Name="B" ID="$G4"><ExternalInterface Name="y" ID="$G5" RefBaseClassPath="Ports/Plug/Small"/>
    <ExternalInterface Name="Mesh" ID="$H3" RefBaseClassPath="$I/ExternalDataConnector/COLLADAInterface"><Attribute Name="refURI"><Value>m.dae</Value></Attribute></ExternalInterface>
    <SupportedRoleClass RefRoleClassPath="Roles/Drive"/><RoleRequirements RefBaseRoleClassPath="Roles/Tank"><Attribute Name="Volume"/><Attribute Name="Drive.Power"/></RoleRequirements></InternalElement>
  <InternalElement Name="Inlet" ID="$H4"><Attribute Name="Direction"><Value>In</Value></Attribute><Attribute Name="Category"><Value>Oil</Value></Attribute>
    <Attribute Name="Cardinality"><Attribute Name="MinOccur"><Value>2</Value></Attribute><Attribute Name="MaxOccur"><Value>0</Value></Attribute></Attribute>
    <ExternalInterface Name="c" ID="$H5" RefBaseClassPath="$I/PortConnector"/><!--in Inlet--><RoleRequirements RefBaseRoleClassPath="$R/Port"/></InternalElement>
  <InternalElement Name="Outlet" ID="$H6"><ExternalInterface Name="d" RefBaseClassPath="$I/PortConnector" ID="$H7"/>
    <RoleRequirements RefBaseRoleClassPath="$R/Port"><Attribute Name="Direction"><Value>Out</Value></Attribute><Attribute Name="Category"><DefaultValue>Oil</DefaultValue></Attribute></RoleRequirements></InternalElement>
  <InternalElement Name="View" ID="$H8"><InternalElement Name="First" ID="$H9" RefBaseSystemUnitPath="$G2"/><RoleRequirements RefBaseRoleClassPath="$R/Group"/></InternalElement>
  <InternalLink Name="L" RefPartnerSideA="$G2:x" RefPartnerSideB="{$G4}:y"/><InternalLink Name="Pipe" RefPartnerSideA="$H4:c" RefPartnerSideB="$H6:d"/>
</InternalElement></InstanceHierarchy>
<InterfaceClassLib Name="Ports"><InterfaceClass Name="Plug" RefBaseClassPath="$I"><InterfaceClass Name="Small"/></InterfaceClass></InterfaceClassLib>
<RoleClassLib Name="Roles"><RoleClass Name="Drive" RefBaseClassPath="$R"><Attribute Name="Power"/></RoleClass><RoleClass Name="Tank" RefBaseClassPath="$R"><Attribute Name="Volume"/></RoleClass>
  <RoleClass Name="Sizes" RefBaseClassPath="$R/PropertySet"><Attribute Name="Length"/></RoleClass></RoleClassLib>
<SystemUnitClassLib Name="Units"><SystemUnitClass Name="One"><!--in One--></SystemUnitClass><SystemUnitClass Name="Two"><SupportedRoleClass RefRoleClassPath="$R/Resource"/></SystemUnitClass><SystemUnitClass Name="Three"/></SystemUnitClassLib>
</CAEXFile>"#;

/// The rule, the text that is replaced, and what takes its place.
type Fault = (&'static str, &'static str, &'static str);

#[rustfmt::skip]
const FAULTS_2: &[Fault] = &[
    ("instance-id", r#" ID="wind""#, ""),
    ("old-version", "<OldVersion>Roles/Old", "<OldVersion>Roles/Gone"),
    ("old-version", "<OldVersion>Roles/Old", "<OldVersion>1.0"),
    ("interface-class", r#" RefBaseClassPath="$I/Communication""#, ""),
    ("interface-class", "</InterfaceClassLib>", r#"<InterfaceClass Name="Free"/></InterfaceClassLib>"#),
    ("inheritance-cycle", r#""Old" RefBaseClassPath="$R""#, r#""Old" RefBaseClassPath="Roles/Drive""#),
    ("role-class", r#""Old" RefBaseClassPath="$R""#, r#""Old""#),
    ("object-role", r#"<SupportedRoleClass RefRoleClassPath="Roles/Drive"/>"#, ""),
    ("document-interface", "/COLLADAInterface", ""),
    ("external-data", "$R/ExternalData", "$R/Resource"),
    ("external-data", "/ExternalDataReference", ""),
    ("associated-mirror", "pump/Speed", "pump/Colour"),
    ("associated-mirror", r#"<Attribute Name="Rate" "#, r#"<Value>1</Value><Attribute Name="Rate" "#),
    ("direction", ">Out<", ">out<"),
    ("link-direction", ">Out<", ">In<"),
    ("link-category", "<Value>Oil", "<Value>Air"),
    ("cardinality", ">10<", ">0<"),
    ("cardinality", r#""Cardinality">"#, r#""Cardinality"><Value>1</Value>"#),
    ("facet", r#""Flow" RefAttributeType="pump/Flow""#, r#""Own""#),
    ("facet", r#""pump/Flow"/>"#, r#""pump/Flow"><Value>6</Value></Attribute>"#),
    ("group", r#"<InternalElement Name="First""#, r#"<InternalElement Name="Real" ID="real" RefBaseSystemUnitPath="Units/Pump"/><InternalElement Name="First""#),
    ("mirror", r#""pump"><Attribute Name="Speed"><Value>9"#, r#""pump"><Attribute Name="Speed"><Value>8"#),
    ("mirror", r#""pump"><Attribute Name="Speed">"#, r#""pump"><Attribute Name="Extra">"#),
    ("associated-facet", ">Panel<", ">Manual<"),
    ("localized-attribute", "de-CH", "Swiss German"),
    ("attribute-list", r#"Name="01""#, r#"Name="first""#),
    ("attribute-list", r#"Name="01""#, r#"Name="02""#),
    ("attribute-list", r#""2" AttributeDataType="xs:int""#, r#""2" AttributeDataType="xs:string""#),
    ("attribute-list", r#"Name="2""#, r#"Name="2" RefAttributeType="$T/ListType" Unit="m""#),
];

#[rustfmt::skip]
const FAULTS_1: &[Fault] = &[
    ("writer-header", "<WriterVendor/>", ""),
    ("writer-header", "<WriterID/><WriterVendor/>", "<WriterVendor/><WriterID/>"),
    ("instance-id", r#" ID="$G3""#, ""),
    ("instance-uuid", "$G3", "17"),
    ("sibling-classes", r#"Name="Three""#, r#"Name="One""#),
    ("direction", ">InOut<", ">Sideways<"),
    ("direction", ">In<", ">in<"),
    ("link-direction", ">Out<", ">In<"),
    ("link-category", "<Value>Oil", "<Value>Air"),
    ("cardinality", "<Value>0<", "<Value>1<"),
    ("cardinality", "<Value>0<", "<Value>many<"),
    ("port", r#"RefBaseClassPath="$I/PortConnector" ID"#, r#"RefBaseClassPath="$I/Order" ID"#),
    ("port", "<!--in Inlet-->", r#"<InternalElement Name="Pin" ID="$G7" RefBaseSystemUnitPath="Units/Two"/>"#),
    ("property-set", "<!--in Size-->", r#"<Attribute Name="Own"/>"#),
    ("property-set", r#"AttributeName="Len" "#, r#"AttributeName="Gone" "#),
    ("property-set", r#"RoleAttributeName="Length""#, r#"RoleAttributeName="Gone""#),
    ("role-prefix", "Drive.Power", "Power"),
    ("role-prefix", "Drive.Power", "Drive.Volume"),
    ("facet", r#"Name="Panel""#, r#"Name="Size""#),
    ("facet", r#"<Attribute Name="Len"/>"#, r#"<Attribute Name="Own"/>"#),
    ("group", r#"RefBaseSystemUnitPath="$G2""#, r#"RefBaseSystemUnitPath="Units/Two""#),
    ("object-role", r#"<SupportedRoleClass RefRoleClassPath="$R/Resource"/>"#, ""),
    ("role-class", r#""Tank" RefBaseClassPath="$R""#, r#""Tank""#),
    ("interface-class", r#""Plug" RefBaseClassPath="$I""#, r#""Plug""#),
    ("document-interface", "/COLLADAInterface", ""),
    ("link-placement", "<!--in A-->", r#"<InternalLink Name="M" RefPartnerSideA="$G2:x" RefPartnerSideB="$G4:y"/>"#),
    ("inheritance-cycle", "<!--in One-->", r#"<InternalElement Name="Again" ID="$G6" RefBaseSystemUnitPath="Units/One"/>"#),
];

pub fn covered() -> impl Iterator<Item = &'static str> {
    FAULTS_2.iter().chain(FAULTS_1).map(|&(rule, ..)| rule)
}

fn project(document: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let document = document
        .replace("$I", "AutomationMLInterfaceClassLib/AutomationMLBaseInterface")
        .replace("$R", "AutomationMLBaseRoleClassLib/AutomationMLBaseRole")
        .replace("$T", "AutomationMLBaseAttributeTypeLib")
        .replace("$H", "00000000-0000-0000-0000-00000000001")
        .replace("$G", "00000000-0000-0000-0000-00000000000");
    sandbox.write("a.aml", document);
    sandbox.write("m.dae", crate::support::documents::collada(""));
    sandbox.write("m.pdf", "%PDF");
    sandbox
}

fn broken_rules(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    let mut rules = column(&sandbox.checked(&format!("a.aml {flags}"))["findings"], "rule");
    rules.retain(|rule| amlx::rules::find(rule).and_then(amlx::Profile::of).is_some());
    rules.dedup();
    rules
}

#[test]
fn each_fault_breaks_its_rule_alone() {
    let mut transcript = Transcript::default();
    for (sound, faults) in [(EDITION_2, FAULTS_2), (EDITION_1, FAULTS_1)] {
        assert_eq!(broken_rules(&project(sound), "--profile conformance"), [""; 0]);
        for (rule, old, new) in faults {
            assert_eq!(sound.matches(old).count(), 1, "{old}");
            let sandbox = project(&sound.replace(old, new));
            assert_eq!(broken_rules(&sandbox, "--profile conformance"), [*rule], "{new}");
            transcript.case(&format!("{rule}: {new}"));
            transcript.run(&sandbox, "check a.aml --profile conformance --format short --allow outside-reference,library-version,unresolved-class");
        }
    }
    transcript.assert_matches("rules-conformance");
}

#[test]
fn the_rules_are_off_unless_the_profile_or_a_denial_asks_for_them() {
    let sandbox = project(&EDITION_2.replace(">Out<", ">out<").replace("de-CH", "?"));
    assert_eq!(broken_rules(&sandbox, ""), [""; 0]);
    assert_eq!(broken_rules(&sandbox, "--deny direction"), ["direction"]);
    sandbox.run("check a.aml --deny direction").exits(1).stdout_has("in: Hall/Pump/Outlet");
}

#[test]
fn all_rules_take_a_nested_class_without_a_base_for_a_kind_of_its_parent() {
    let nested = r#"<InterfaceClass Name="Geo" RefBaseClassPath="$I/ExternalDataConnector/COLLADAInterface"><InterfaceClass Name="Mesh"/></InterfaceClass></InterfaceClassLib>"#;
    let document = EDITION_2
        .replace("$I/ExternalDataConnector/COLLADAInterface", "Ports/Geo/Mesh")
        .replace("</InterfaceClassLib>", nested);
    assert_eq!(broken_rules(&project(&document), "--profile conformance"), [""; 0]);
    assert!(
        project(&document.replace("m.dae", "m.pdf"))
            .rules("a.aml")
            .contains(&"wrong-target".to_owned())
    );

    let free = r#"<InterfaceClass Name="Free"><InterfaceClass Name="A"/><InterfaceClass Name="B"/></InterfaceClass></InterfaceClassLib>"#;
    let rules = project(&EDITION_2.replace("</InterfaceClassLib>", free))
        .rules("a.aml --profile conformance");
    assert_eq!(rules.iter().filter(|rule| *rule == "interface-class").count(), 1);
}
