//! The public plant, and reading parts through a project.

use amlx::{
    Ancestry, Attribute, Buffer, ErrorKind, Input, LibraryKind, Limit, Limits, Object, ObjectKind,
    Project, ReadOptions, Role, Status,
};

const HALL: &str = r#"<CAEXFile SchemaVersion="3.0" xmlns="http://www.dke.de/CAEX">
  <ExternalReference Path="lib.aml" Alias="Lib"/>
  <InstanceHierarchy Name="Hall">
    <InternalElement Name="Cell" ID="cell">
      <InternalElement Name="Robot" ID="robot" RefBaseSystemUnitPath="Lib@Units/Robot">
        <Description xml:lang="en">Stacks boxes</Description>
        <Attribute Name="Payload"><Value>35</Value></Attribute>
        <Attribute Name="Frame"><Attribute Name="x"><Value>1.5</Value></Attribute></Attribute>
        <ExternalInterface Name="Start" ID="start"/>
        <RoleRequirements RefBaseRoleClassPath="Lib@Roles/Handling"/>
      </InternalElement>
      <InternalElement Name="PLC" ID="plc">
        <Attribute Name="Load" RefAttributeType="robot/Payload"/>
        <Attribute Name="refURI"><Value>gone.pdf</Value></Attribute>
        <ExternalInterface Name="Out" ID="out"/>
      </InternalElement>
      <InternalLink Name="By IDs" RefPartnerSideA="out" RefPartnerSideB="start"/>
      <InternalLink Name="By owners" RefPartnerSideA="Hall/Cell/PLC:Out" RefPartnerSideB="robot:Power"/>
      <InternalLink Name="Loose" RefPartnerSideA="PLC:In" RefPartnerSideB="nothing"/>
    </InternalElement>
    <InternalElement Name="View" RefBaseSystemUnitPath="robot"/>
    <InternalElement Name="Stranger" RefBaseSystemUnitPath="Lib@Units/Gone"/>
  </InstanceHierarchy>
</CAEXFile>"#;

const LIBRARY: &str = r#"<CAEXFile SchemaVersion="3.0" xmlns="http://www.dke.de/CAEX">
  <RoleClassLib Name="Roles"><RoleClass Name="Handling"/><RoleClass Name="Resource"/></RoleClassLib>
  <SystemUnitClassLib Name="Units">
    <SystemUnitClass Name="Device">
      <Attribute Name="Payload" Unit="g" AttributeDataType="xs:double"><DefaultValue>0</DefaultValue></Attribute>
      <Attribute Name="Maker"><Value>ACME</Value></Attribute>
      <ExternalInterface Name="Power"/>
      <ExternalInterface Name="Start"/>
      <SupportedRoleClass RefRoleClassPath="Roles/Resource"/>
      <SupportedRoleClass RefRoleClassPath="Roles/Handling"/>
    </SystemUnitClass>
    <SystemUnitClass Name="Robot" RefBaseClassPath="Units/Device">
      <Attribute Name="Payload" Unit="kg"><Value>10</Value></Attribute>
      <Attribute Name="Frame" RefAttributeType="Types/Frame"/>
      <ExternalInterface Name="Shape"><Attribute Name="refURI"><Value>robot.dae</Value></Attribute></ExternalInterface>
    </SystemUnitClass>
  </SystemUnitClassLib>
  <AttributeTypeLib Name="Types">
    <AttributeType Name="Length" Unit="m"><DefaultValue>0</DefaultValue></AttributeType>
    <AttributeType Name="Frame">
      <Attribute Name="x" RefAttributeType="Types/Length"/>
      <Attribute Name="y" RefAttributeType="Types/Length"/>
    </AttributeType>
  </AttributeTypeLib>
</CAEXFile>"#;

const MESH: &str =
    r#"<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1"/>"#;

fn hall_files() -> Input {
    Input::files([("hall.aml", HALL), ("lib.aml", LIBRARY), ("robot.dae", MESH)])
}

fn open(input: Input) -> Project {
    Project::open(input, &ReadOptions::default()).unwrap()
}

fn open_document(text: &str) -> Project {
    open(Input::files([("plant.aml", text)]))
}

fn paths<'a>(objects: impl IntoIterator<Item = Object<'a>>) -> Vec<String> {
    objects.into_iter().map(Object::path).collect()
}

fn names<'a>(attributes: impl Iterator<Item = Attribute<'a>>) -> Vec<&'a str> {
    attributes.map(|attribute| attribute.name()).collect()
}

#[test]
fn objects_know_their_parents_children_and_classes() {
    let project = open(hall_files());
    let plant = project.plant().unwrap();
    let robot = plant.find("Hall/Cell/Robot").unwrap();

    assert_eq!(paths(plant.hierarchies()), ["Hall"]);
    assert_eq!(paths(plant.libraries()), ["Roles", "Units", "Types"]);
    assert_eq!(plant.classes().count(), 6);
    assert_eq!(robot.kind(), ObjectKind::Element);
    assert_eq!(robot.description(), Some("Stacks boxes"));
    assert_eq!(paths(robot.parent().unwrap().children()), ["Hall/Cell/Robot", "Hall/Cell/PLC"]);
    assert_eq!(plant.find("Hall").unwrap().parent(), None);
    assert_eq!(paths(robot.bases()), ["Units/Robot", "Units/Device"]);
    assert_eq!(robot.ancestry(), Ancestry::Complete);

    let class = robot.class().unwrap().object().unwrap();
    assert_eq!(class.part().as_str(), "/lib.aml");
    assert_eq!(class.library_kind(), Some(LibraryKind::SystemUnit));

    assert_eq!(plant.by_id("robot"), Some(robot));
    assert_eq!(plant.by_key(robot.key()), Some(robot));
    assert_eq!(plant.find(&robot.place()).unwrap(), robot);
    assert_eq!(plant.find("Crane").unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn the_nearer_attribute_overrides_the_farther_field_by_field() {
    let project = open(hall_files());
    let plant = project.plant().unwrap();
    let robot = plant.find("robot").unwrap();
    assert_eq!(names(robot.attributes()), ["Payload", "Frame", "Maker"]);

    let payload = robot.attribute("Payload").unwrap();
    assert_eq!(payload.value(), Some("35"));
    assert_eq!(payload.unit(), Some("kg"));
    assert_eq!(payload.data_type(), Some("xs:double"));
    assert_eq!(payload.default_value(), Some("0"));
    assert!(!payload.is_inherited());
    assert_eq!(paths(robot.attribute("Maker").unwrap().inherited_from()), ["Units/Device"]);

    assert_eq!(names(robot.attribute("Frame").unwrap().attributes()), ["x", "y"]);
    let x = robot.attribute("Frame/x").unwrap();
    assert_eq!((x.value(), x.unit()), (Some("1.5"), Some("m")));
    let y = robot.attribute("Frame/y").unwrap();
    assert_eq!((y.value(), y.value_or_default()), (None, Some("0")));
    assert_eq!(paths(y.inherited_from()), ["Types/Frame"]);
    assert!(robot.attribute("Frame/z").is_none());
}

#[test]
fn a_mirror_has_all_that_its_master_has_or_inherits() {
    let project = open(hall_files());
    let plant = project.plant().unwrap();
    let view = plant.find("View").unwrap();
    assert_eq!(view.master(), plant.by_id("robot"));
    assert_eq!(view.attribute("Payload").unwrap().inherited_from(), view.master());
    assert_eq!(view.attribute("Frame/x").unwrap().unit(), Some("m"));

    let load = plant.find("PLC").unwrap().attribute("Load").unwrap();
    assert_eq!((load.name(), load.value(), load.unit()), ("Load", Some("35"), Some("kg")));
    assert_eq!(load.inherited_from(), None);
    assert_eq!(load.value_inherited_from(), view.master());
}

#[test]
fn roles_and_interfaces_are_inherited_once() {
    let project = open(hall_files());
    let plant = project.plant().unwrap();
    let robot = plant.find("robot").unwrap();
    let roles: Vec<_> = robot.roles().map(|role| (role.name(), role.inherited_from())).collect();
    assert_eq!(roles, [("Handling", None), ("Resource", plant.find("Units/Device").ok())]);
    assert_eq!(
        paths(robot.interfaces()),
        ["Hall/Cell/Robot/Start", "Units/Robot/Shape", "Units/Device/Power"]
    );
}

#[test]
fn the_sides_of_links_are_resolved_where_that_is_possible() {
    let project = open(hall_files());
    let plant = project.plant().unwrap();
    let mut sides = Vec::new();
    for side in plant.find("Cell").unwrap().links().flat_map(|link| link.sides()) {
        sides.push((side.owner().map(Object::name), side.interface().map(Object::name)));
    }
    let expected = [
        (Some("PLC"), Some("Out")),
        (Some("Robot"), Some("Start")),
        (Some("PLC"), Some("Out")),
        (Some("Robot"), Some("Power")),
        (Some("PLC"), None),
        (None, None),
    ];
    assert_eq!(sides, expected);

    let links_of =
        |text| -> Vec<&str> { plant.find(text).unwrap().links().map(|link| link.name()).collect() };
    assert_eq!(links_of("robot"), ["By IDs", "By owners"]);
    assert_eq!(links_of("start"), ["By IDs"]);
}

#[test]
fn the_files_of_an_object_are_read_from_containers_and_loose_files_alike() {
    let buffer = Buffer::default();
    let options = amlx::PackOptions::default().allow_missing(true);
    let _outcome = amlx::pack([hall_files()], buffer.clone(), &options).unwrap();

    for input in [hall_files(), Input::bytes("hall.amlx", buffer.take())] {
        let project = open(input);
        let plant = project.plant().unwrap();
        let mesh = plant.find("robot").unwrap().files().next().unwrap();
        assert_eq!(mesh.role(), Some(Role::Collada));
        assert_eq!(mesh.inherited_from(), Some("Units/Robot/Shape"));
        assert_eq!(project.part(mesh).unwrap().size(), MESH.len() as u64);
        for stream in [project.read(mesh), project.read("robot.dae")] {
            assert_eq!(std::io::read_to_string(stream.unwrap()).unwrap(), MESH);
        }
        assert_eq!(project.read("_rels/.rels").is_ok(), project.archive().is_some());

        let missing = plant.find("PLC").unwrap().files().next().unwrap();
        assert_eq!((missing.status(), missing.role()), (Status::Missing, None));
        assert_eq!(project.read(missing).err().unwrap().kind(), ErrorKind::NoSuchPart);
    }
}

#[test]
fn the_plant_agrees_with_the_tree() {
    let project = open(hall_files());
    let plant = project.plant().unwrap();
    let tree = project.tree().unwrap();
    assert_eq!(plant.objects().count(), tree.objects().len());
    for (object, in_tree) in plant.objects().zip(tree.objects()) {
        assert_eq!(object.place(), in_tree.place());
        assert_eq!(object.unknown_classes(), in_tree.unknown_classes());
        let targets_in_tree = in_tree.files().iter().map(|file| file.target());
        assert!(object.files().map(|file| file.target()).eq(targets_in_tree), "{object:?}");
    }
}

#[test]
fn an_unknown_class_and_a_document_that_breaks_off_are_visible() {
    let project = open(hall_files());
    let plant = project.plant().unwrap();
    let stranger = plant.find("Stranger").unwrap();
    assert_eq!(stranger.ancestry(), Ancestry::Unknown("Lib@Units/Gone"));
    assert_eq!(stranger.class().unwrap().name(), "Gone");
    assert_eq!(stranger.class().unwrap().object(), None);

    let project = open_document(&HALL[..HALL.find("<InternalElement Name=\"PLC\"").unwrap()]);
    let plant = project.plant().unwrap();
    assert_eq!(paths(plant.objects()), ["Hall", "Hall/Cell", "Hall/Cell/Robot"]);
    let not_seen: Vec<String> = plant.not_seen().iter().map(|file| file.path().into()).collect();
    assert_eq!(not_seen, ["lib.aml", "plant.aml"]);
    let payload = plant.find("robot").unwrap().attribute("Payload").unwrap();
    assert_eq!(payload.ancestry(), Ancestry::Unknown("Lib@Units/Robot"));
}

#[test]
fn circles_of_inheritance_end() {
    let project = open_document(
        r#"<CAEXFile SchemaVersion="3.0" xmlns="http://www.dke.de/CAEX">
        <InstanceHierarchy Name="Hall">
          <InternalElement Name="Classes" RefBaseSystemUnitPath="Units/A"/>
          <InternalElement Name="Itself" ID="itself" RefBaseSystemUnitPath="itself"/>
          <InternalElement Name="Attributes" ID="owner">
            <Attribute Name="p" RefAttributeType="owner/q"/>
            <Attribute Name="q" RefAttributeType="owner/p" Unit="m"/>
            <Attribute Name="List" RefAttributeType="Types/Node"/>
          </InternalElement>
        </InstanceHierarchy>
        <SystemUnitClassLib Name="Units">
          <SystemUnitClass Name="A" RefBaseClassPath="Units/B"/>
          <SystemUnitClass Name="B" RefBaseClassPath="Units/A"><Attribute Name="b"/></SystemUnitClass>
        </SystemUnitClassLib>
        <AttributeTypeLib Name="Types">
          <AttributeType Name="Node"><Attribute Name="Next" RefAttributeType="Types/Node"/></AttributeType>
        </AttributeTypeLib></CAEXFile>"#,
    );
    let plant = project.plant().unwrap();
    let element = plant.find("Classes").unwrap();
    assert_eq!(element.ancestry(), Ancestry::Circular);
    assert_eq!(paths(element.bases()), ["Units/A", "Units/B"]);
    assert_eq!(names(element.attributes()), ["b"]);
    assert_eq!(plant.find("itself").unwrap().bases().count(), 0);

    let owner = plant.find("owner").unwrap();
    let mirror = owner.attribute("p").unwrap();
    assert_eq!((mirror.unit(), mirror.ancestry()), (Some("m"), Ancestry::Circular));
    let repeated = owner.attribute("List/Next/Next").unwrap();
    assert_eq!((repeated.attributes().count(), repeated.ancestry()), (0, Ancestry::Circular));
}

#[test]
fn caex_2_15_is_read_too() {
    let project = open_document(
        r#"<CAEXFile SchemaVersion="2.15" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
        <InstanceHierarchy Name="Hall">
          <InternalElement Name="In/Out" ID="{43000DE0-1B2E-440E-93AD-DCCB2C33BE0A}">
            <Attribute Name="km/h"><Value xsi:type="xs:int">3</Value></Attribute>
            <Attribute Name="Step"><Value>a</Value></Attribute>
            <Attribute Name="Step"><Value>b</Value></Attribute>
            <ExternalInterface Name="Port"/>
            <InternalLink Name="Loop" RefPartnerSideA="{43000DE0-1B2E-440E-93AD-DCCB2C33BE0A}:Port"
              RefPartnerSideB="[43000DE0-1B2E-440E-93AD-DCCB2C33BE0A]:[Port]"/>
          </InternalElement>
        </InstanceHierarchy></CAEXFile>"#,
    );
    let plant = project.plant().unwrap();
    let element = plant.by_id("43000de0-1b2e-440e-93ad-dccb2c33be0a").unwrap();
    assert_eq!(element.path(), "Hall/[In/Out]");
    assert_eq!(element.attribute("km/h").unwrap().value(), Some("3"));
    assert_eq!(names(element.attributes()), ["km/h", "Step", "Step"]);
    let [a, b] = plant.links().next().unwrap().sides();
    assert_eq!(paths(a.interface()), ["Hall/[In/Out]/Port"]);
    assert_eq!(b.interface(), a.interface());
}

#[test]
fn a_plant_past_its_limit_is_an_error() {
    let options = ReadOptions::default().limits(Limits::default().with(Limit::ModelSize, 100));
    let project = Project::open(hall_files(), &options).unwrap();
    assert_eq!(project.plant().unwrap_err().kind(), ErrorKind::Limit(Limit::ModelSize));
}

#[test]
fn an_interface_with_its_own_file_replaces_the_file_of_its_class() {
    let interface = |name: &str, file: &str| {
        format!(
            r#"<ExternalInterface Name="{name}"><Attribute Name="refURI"><Value>{file}</Value></Attribute></ExternalInterface>"#
        )
    };
    let document = format!(
        r#"<CAEXFile><InstanceHierarchy Name="H"><InternalElement Name="M" RefBaseSystemUnitPath="L/C">{}</InternalElement></InstanceHierarchy>
        <SystemUnitClassLib Name="L"><SystemUnitClass Name="C">{}{}</SystemUnitClass></SystemUnitClassLib></CAEXFile>"#,
        interface("Geometry", "own.dae"),
        interface("Geometry", "base.dae"),
        interface("Manual", "manual.pdf")
    );
    let project = Project::open(Input::bytes("p.aml", document), &Default::default()).unwrap();
    let plant = project.plant().unwrap();
    let files: Vec<String> = plant.find("H/M").unwrap().files().map(|file| file.path()).collect();
    assert_eq!(files, ["own.dae", "manual.pdf"]);
}
