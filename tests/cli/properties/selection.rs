//! A selection accounts for all that it was asked for: each file is delivered or named.
//!
//! The generator decides what each object needs and in which state that is, so the expected answers
//! owe nothing to the product.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use crate::support::documents::{attribute, caex, image, include, interface};
use crate::support::glb::Glb;
use crate::support::meshes::{drawing, triangle};
use crate::support::{Archive, Run, Sandbox, column, seeded};

#[derive(Debug, Clone, Copy, PartialEq)]
enum State {
    Inside,
    Missing,
    Outside,
    Void,
}

/// How a file comes to its object.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Way {
    Own,
    Class,
    BaseClass,
    InterfaceClass,
    Mirror,
    AttributeType,
    MirroredAttribute,
    MissingLibrary,
}

#[derive(Debug, Clone, Copy)]
struct Choice {
    way: Way,
    state: State,
    is_mesh: bool,
    texture: Option<State>,
}

fn stations() -> impl Strategy<Value = Vec<Vec<Choice>>> {
    use {State::*, Way::*};
    let ways = vec![
        Own,
        Class,
        BaseClass,
        InterfaceClass,
        Mirror,
        AttributeType,
        MirroredAttribute,
        MissingLibrary,
    ];
    let state = || select(vec![Inside, Inside, Inside, Missing, Outside, Void]);
    let choice = (select(ways), state(), any::<bool>(), prop::option::of(state()))
        .prop_map(|(way, state, is_mesh, texture)| Choice { way, state, is_mesh, texture });
    prop::collection::vec(prop::collection::vec(choice, 1..4), 1..4)
}

#[derive(Debug, Clone)]
struct File {
    name: String,
    state: State,
}

impl File {
    fn uri(&self) -> String {
        match self.state {
            State::Outside => format!("https://example.com/{}", self.name),
            _ => self.name.clone(),
        }
    }

    fn is_stored(&self) -> bool {
        matches!(self.state, State::Inside | State::Void)
    }
}

/// An element with the one file that it needs.
struct Device {
    name: String,
    station: usize,
    /// `None` if only a missing library knows it.
    file: Option<File>,
    texture: Option<File>,
}

impl Device {
    fn files(&self) -> impl Iterator<Item = &File> {
        self.file.iter().chain(&self.texture)
    }
}

/// The texts of the documents, as they grow.
#[derive(Default)]
struct Plant {
    devices: Vec<Device>,
    hall: String,
    masters: String,
    unit_classes: String,
    interface_classes: String,
    attribute_types: String,
}

impl Plant {
    fn new(stations: &[Vec<Choice>]) -> Self {
        let mut plant = Self::default();
        for (station, choices) in stations.iter().enumerate() {
            plant.hall += &format!(r#"<InternalElement Name="Station{station}">"#);
            choices.iter().for_each(|&choice| plant.add(station, choice));
            plant.hall += "</InternalElement>";
        }
        plant
    }

    fn add(&mut self, station: usize, choice: Choice) {
        let name = format!("Device{}x", self.devices.len());
        let extension = if choice.is_mesh { "dae" } else { "pdf" };
        let file = File { name: format!("of{name}.{extension}"), state: choice.state };
        let (class, body) = self.provide(&name, choice.way, &file.uri());
        self.hall += &format!(
            r#"<InternalElement Name="{name}" ID="{name}" RefBaseSystemUnitPath="{class}">{body}</InternalElement>"#
        );
        let mut device = Device { name, station, file: None, texture: None };
        if choice.way != Way::MissingLibrary {
            if choice.is_mesh && choice.state == State::Inside {
                let name = format!("on{}.png", device.name);
                device.texture = choice.texture.map(|state| File { name, state });
            }
            device.file = Some(file);
        }
        self.devices.push(device);
    }

    /// Gives the class and the body of an element that gets the file in this way.
    fn provide(&mut self, name: &str, way: Way, uri: &str) -> (String, String) {
        let link = interface("Lib/ExternalDataConnector", uri, "");
        let value = attribute("refURI", uri);
        let typed =
            |path: String| format!(r#"<Attribute Name="Sheet" RefAttributeType="{path}"/>"#);
        match way {
            Way::Own => (String::new(), link),
            Way::Class => {
                self.unit_classes +=
                    &format!(r#"<SystemUnitClass Name="{name}">{link}</SystemUnitClass>"#);
                (format!("L@Units/{name}"), String::new())
            }
            Way::BaseClass => {
                self.unit_classes += &format!(
                    r#"<SystemUnitClass Name="Base{name}"><InternalElement Name="In">{link}</InternalElement></SystemUnitClass>
                    <SystemUnitClass Name="{name}" RefBaseClassPath="Units/Base{name}"/>"#
                );
                (format!("L@Units/{name}"), String::new())
            }
            Way::InterfaceClass => {
                self.interface_classes +=
                    &format!(r#"<InterfaceClass Name="{name}">{value}</InterfaceClass>"#);
                (
                    String::new(),
                    format!(r#"<ExternalInterface Name="I" RefBaseClassPath="L@Links/{name}"/>"#),
                )
            }
            Way::Mirror => {
                self.masters +=
                    &format!(r#"<InternalElement Name="M" ID="id{name}">{link}</InternalElement>"#);
                (format!("id{name}"), String::new())
            }
            Way::AttributeType => {
                self.attribute_types +=
                    &format!(r#"<AttributeType Name="{name}">{value}</AttributeType>"#);
                (String::new(), typed(format!("L@Types/{name}")))
            }
            Way::MirroredAttribute => {
                let other = attribute("refURI", "unrelated.txt");
                self.masters += &format!(
                    r#"<InternalElement Name="M" ID="id{name}"><Attribute Name="Before">{other}</Attribute>
                    <Attribute Name="Sheet">{value}</Attribute><Attribute Name="After">{other}</Attribute></InternalElement>"#
                );
                (String::new(), typed(format!("id{name}/Sheet")))
            }
            Way::MissingLibrary => (format!("Gone@Units/{name}"), String::new()),
        }
    }

    fn lacks_library(&self) -> bool {
        self.devices.iter().any(|device| device.file.is_none())
    }

    fn container(&self) -> Vec<u8> {
        let Self { hall, masters, unit_classes, interface_classes, attribute_types, .. } = self;
        let mut includes = include("library.aml", "L");
        if self.lacks_library() {
            includes += &include("gone.aml", "Gone");
        }
        let root = format!(
            r#"{includes}<InstanceHierarchy Name="Hall">{hall}</InstanceHierarchy>
            <InstanceHierarchy Name="Masters">{masters}</InstanceHierarchy>"#
        );
        let library = format!(
            r#"<InterfaceClassLib Name="Links">{interface_classes}</InterfaceClassLib>
            <SystemUnitClassLib Name="Units">{unit_classes}</SystemUnitClassLib>
            <AttributeTypeLib Name="Types">{attribute_types}</AttributeTypeLib>"#
        );
        let mut archive = Archive::container(&root)
            .with("library.aml", caex(&library))
            .with("unrelated.txt", "text");
        for device in &self.devices {
            for file in device.files().filter(|file| file.is_stored()) {
                let content = if file.state == State::Void {
                    "version https://git-lfs.github.com/spec/v1\n".to_owned()
                } else if file.name.ends_with(".dae") {
                    let images = device.texture.iter().map(|file| image(&file.uri()));
                    drawing(&(String::from_iter(images) + &triangle()))
                } else {
                    "content".to_owned()
                };
                archive = archive.with(&file.name, content);
            }
        }
        archive.bytes()
    }
}

fn require_named(run: &Run, name: &str) -> Result<(), TestCaseError> {
    prop_assert!(run.out.contains(name) || run.err.contains(name), "{name} is not named: {run:?}");
    Ok(())
}

/// Even a quiet run names what it does not deliver, and it delivers and names no other device's file.
fn unpacks(
    sandbox: &Sandbox,
    plant: &Plant,
    selection: &str,
    wanted: &[&File],
) -> Result<Run, TestCaseError> {
    let folder = format!("out{}", selection.replace(|c: char| !c.is_alphanumeric(), ""));
    let run = sandbox.run(&format!("unpack c.amlx -q -o {folder} {selection}"));
    let delivered: BTreeSet<String> =
        if sandbox.has(&folder) { sandbox.files(&folder).into_keys().collect() } else { [].into() };
    for file in plant.devices.iter().flat_map(Device::files) {
        if wanted.iter().all(|wanted| wanted.name != file.name) {
            prop_assert!(!delivered.contains(&file.name), "{file:?} was not asked for: {run:?}");
        } else if file.state == State::Inside {
            prop_assert!(delivered.contains(&file.name), "{file:?} is not delivered: {run:?}");
        } else {
            require_named(&run, &file.name)?;
        }
    }
    Ok(run)
}

fn check_unpack(sandbox: &Sandbox, plant: &Plant, stations: usize) -> Result<(), TestCaseError> {
    let all = || plant.devices.iter().flat_map(Device::files);
    let geometry: Vec<&File> = all().filter(|file| !file.name.ends_with(".pdf")).collect();
    let meshes: Vec<&File> = all().filter(|file| file.name.ends_with(".dae")).collect();
    let manuals: Vec<&File> = all().filter(|file| file.name.ends_with(".pdf")).collect();
    for (selection, wanted) in
        [("--role collada", geometry), ("--role collada --no-deps", meshes), ("*.pdf", manuals)]
    {
        let run = unpacks(sandbox, plant, selection, &wanted)?;
        if plant.lacks_library() && run.code == Some(0) {
            require_named(&run, "gone.aml")?;
        }
    }
    for station in 0..stations {
        let devices = || plant.devices.iter().filter(|device| device.station == station);
        let wanted: Vec<&File> = devices().flat_map(Device::files).collect();
        let run = unpacks(sandbox, plant, &format!("--object Station{station}"), &wanted)?;
        let unrelated = format!("outobjectStation{station}/unrelated.txt");
        prop_assert!(!sandbox.has(&unrelated));
        if devices().any(|device| device.file.is_none()) {
            require_named(&run, "gone.aml")?;
        }
    }
    Ok(())
}

fn check_tree(sandbox: &Sandbox, plant: &Plant) -> Result<(), TestCaseError> {
    let tree = sandbox.run("tree c.amlx --format json").json();
    let lacking =
        column(&sandbox.run("tree c.amlx --lacking --format json").json()["objects"], "name");
    for device in &plant.devices {
        let mut objects = tree["objects"].as_array().unwrap().iter();
        let object = objects.find(|object| object["name"] == *device.name).unwrap();
        let uris = Vec::from_iter(device.file.iter().map(File::uri));
        prop_assert_eq!(column(&object["files"], "value"), uris);
        for texture in device.texture.iter().filter(|file| file.state != State::Inside) {
            prop_assert!(object.to_string().contains(&texture.name), "{texture:?} in {object}");
        }
        let lacks = |file: &File| matches!(file.state, State::Missing | State::Void);
        let is_lacking = device.file.is_none() || device.files().any(lacks);
        prop_assert_eq!(lacking.contains(&device.name), is_lacking, "{}", object);
    }
    Ok(())
}

fn check_refs(sandbox: &Sandbox, plant: &Plant) -> Result<(), TestCaseError> {
    let run = sandbox.run("refs c.amlx -q --status missing,outside");
    for file in
        plant.devices.iter().flat_map(Device::files).filter(|file| file.state != State::Inside)
    {
        require_named(&run, &file.name)?;
    }
    if plant.lacks_library() { require_named(&run, "gone.aml") } else { Ok(()) }
}

/// Each device with a mesh is drawn exactly once, or is named.
fn check_export(sandbox: &Sandbox, plant: &Plant) -> Result<(), TestCaseError> {
    let result = sandbox.run("export c.amlx -o out.glb --format json").json();
    let not_drawn = column(&result["not_drawn"], "object");
    let triangles = if sandbox.has("out.glb") {
        Glb::parse(&sandbox.read("out.glb")).triangles()
    } else {
        Vec::new()
    };
    for device in &plant.devices {
        let mesh = device.file.as_ref().filter(|file| file.name.ends_with(".dae"));
        let is_drawable = mesh.is_some_and(|file| file.state == State::Inside);
        let drawn = triangles.iter().filter(|triangle| triangle.owner == device.name).count();
        let is_named = not_drawn.iter().any(|path| path.contains(&device.name));
        prop_assert_eq!(drawn, usize::from(is_drawable), "{} in {}", &device.name, &result);
        prop_assert_eq!(
            is_named,
            !is_drawable && (mesh.is_some() || device.file.is_none()),
            "{} in {}",
            &device.name,
            &result
        );
    }
    Ok(())
}

fn for_each_plant(
    cases: u32,
    check: impl Fn(&Sandbox, &Plant, usize) -> Result<(), TestCaseError>,
) {
    let result = TestRunner::new(seeded(cases)).run(&stations(), |stations| {
        let plant = Plant::new(&stations);
        let sandbox = Sandbox::new();
        sandbox.write("c.amlx", plant.container());
        check(&sandbox, &plant, stations.len())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

#[test]
fn unpack_delivers_or_names_each_file_that_is_asked_for() {
    for_each_plant(48, check_unpack);
}

#[test]
fn tree_shows_each_file_of_an_object_or_that_its_class_is_unknown() {
    for_each_plant(48, |sandbox, plant, _| check_tree(sandbox, plant));
}

#[test]
fn refs_names_each_file_that_is_not_there() {
    for_each_plant(48, |sandbox, plant, _| check_refs(sandbox, plant));
}

#[test]
fn export_draws_or_names_each_object_with_a_mesh() {
    for_each_plant(48, |sandbox, plant, _| check_export(sandbox, plant));
}
