//! Files that are not what they claim, strays, and what fragments name.

use super::{Case, case, fine};
use crate::support::Archive;
use crate::support::archive::RELS;
use crate::support::documents::*;

const POINTER: &str = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n";
const ERROR_PAGE: &str = "<!DOCTYPE html>\n<html><body>404</body></html>";

pub fn cases() -> Vec<Case> {
    [placeholders(), strays(), fragments(), libraries()].into_iter().flatten().collect()
}

fn beside(name: &str, content: impl AsRef<[u8]>) -> Archive {
    Archive::container("").related("AnyContent", name, content).typed(name, "application/x-any")
}

fn needing(name: &str, content: impl AsRef<[u8]>) -> Archive {
    Archive::container(&uses(&[name]))
        .related("AnyContent", name, content)
        .typed(name, "application/x-any")
}

fn placeholders() -> Vec<Case> {
    let named_as_caex = |content: &str| Archive::container("").related("Library", "b.aml", content);
    vec![
        case("error malformed-document", "is empty", named_as_caex("")),
        case("error malformed-document", "all zeros", named_as_caex(&"\0".repeat(70_000))),
        case("error malformed-document", "git lfs pull", named_as_caex(POINTER)),
        case("error malformed-document", "web page", named_as_caex(ERROR_PAGE)),
        case(
            "error malformed-document",
            "merge conflict",
            named_as_caex(&format!("<<<<<<< HEAD\n{}", caex(""))),
        ),
        case("error placeholder-file", "Git LFS", needing("a.bin", POINTER)),
        case("error placeholder-file", "is empty", needing("a.dae", "")),
        case("error placeholder-file", "all zeros", needing("a.dae", "\0\0\0\0\0")),
        case("error placeholder-file", "web page", needing("a.dae", ERROR_PAGE)),
        case("warning placeholder-file", "is empty", needing("a.bin", "")),
        case("warning placeholder-file", "web page", needing("a.pdf", ERROR_PAGE)),
        case("error placeholder-file", "is empty", needing("a.gltf", "")),
        case("error placeholder-file", "breaks off", needing("l.xml", "<project xmlns=\"http:")),
        case(
            "error placeholder-file",
            "cut off",
            needing("a.zae", &Archive::container("").bytes()[..99]),
        ),
        case("error malformed-document", "breaks off", needing("a.gltf", r#"{"asset":{},"bu"#)),
        case("warning placeholder-file", "not JSON", needing("a.gltf", "solid")),
        case("warning placeholder-file", "zeros at its end", needing("a.obj", "v 0 0 0\nv\0\0\0")),
        case(
            "warning unfollowed-references",
            "`b.wrl`",
            needing("a.wrl", "#VRML V2.0\nInline { url [ \"b.wrl\" ] }"),
        ),
        case(
            "warning unfollowed-references",
            "`b.x3d`",
            needing("a.x3d", r#"<X3D><Inline url='"b.x3d"'/></X3D>"#),
        ),
        case(
            "warning unfollowed-references",
            "`b.stp`",
            needing("a.stp", "ISO-10303-21;\n#1=DOCUMENT_FILE('b.stp');"),
        ),
        case(
            "warning unfollowed-references",
            "`b.stl`",
            needing("a.urdf", r#"<robot><mesh filename="b.stl"/></robot>"#),
        ),
        fine(needing("a.wrl", "#VRML V2.0\nScript { url \"javascript: run()\" }")),
        fine(needing("a.stp", "ISO-10303-21;\n#1=PRODUCT('b');")),
        fine(needing("a.html", ERROR_PAGE)),
        fine(needing("a.bin", "\0\0\0\0\0")),
        fine(needing("a.bmp", &("\0".repeat(70_000) + "x"))),
    ]
}

fn strays() -> Vec<Case> {
    vec![
        case("warning stray-file", "litter", beside("d/Thumbs.db", "x")),
        case("warning stray-file", "litter", beside("__MACOSX/._a.aml", "x")),
        case("warning stray-file", "backup", beside("plant.aml.BAK", caex(&uses(&["gone"])))),
        case("warning stray-file", "container", beside("old.amlx", Archive::container("").bytes())),
        fine(needing("desktop.ini", "x")),
        case(
            "error invalid-part-name, warning name-encoding",
            "cp850",
            needing("Ø.txt", "x")
                .restate("Ø.txt", |header| header.stored_name = Some(b"\x9D.txt".into())),
        ),
        fine(needing("inner.amlx", Archive::container("").bytes())),
        case(
            "warning relationships-schema",
            "`vendor-data`",
            Archive::container("").relate(RELS, r#"Type="vendor-data" Target="/plant.aml""#),
        ),
    ]
}

fn fragments() -> Vec<Case> {
    let mesh = |uri: &str, body: &str| {
        Archive::container(&uses(&[uri])).related("Collada", "m.dae", collada(body))
    };
    let program = |uri: &str, body: &str| {
        Archive::container(&uses(&[uri]))
            .related("PLCopenXML", "p.plc", plcopen().replace("<a ", &format!("{body}<a ")))
            .relate(RELS, &format!(r#"Type="{RELATIONSHIP}PLCopenXml" Target="/p.plc""#))
    };
    let links = r##"<instance_node url="#gone"/><instance_node url="#n"/><input source="#lost"/>"##;
    vec![
        case("warning missing-fragment", "`#gone`, nor for 1 more", mesh("m.dae", links)),
        fine(mesh("m.dae", r##"<instance_node url="#n"/><instance_node url="#n/sid"/>"##)),
        case(
            "warning ambiguous-fragment",
            "globalId",
            program("p.plc#g", r#"<pou globalId="g"/>"#),
        ),
        case("warning ambiguous-fragment", "this id", mesh("m.dae#n", r#"<node id="n"/>"#)),
        fine(program("p.plc#main", r#"<pouInstance name="main"/>"#)),
        case("warning missing-fragment", "`main`", program("p.plc#main", r#"<pou name="main"/>"#)),
        case(
            "note space-in-texture-name",
            "Rename",
            mesh("m.dae", &image("a b.txt")).related("AnyContent", "a%20b.txt", "x"),
        ),
    ]
}

fn libraries() -> Vec<Case> {
    let of_role = |path: &str| {
        Archive::container(&hierarchy(&format!(
            r#"<RoleRequirements RefBaseRoleClassPath="{path}"/>"#
        )))
    };
    vec![
        case(
            "note unresolved-class",
            "published",
            of_role("AutomationProjectConfigurationRoleClassLib/Device"),
        ),
        case("note unresolved-class", "published", of_role("AutomationMLDMIRoleClassLib/Robot")),
        case("warning unresolved-class", "not in", of_role("AutomationMLOursRoleClassLib/Robot")),
        fine(Archive::container(&hierarchy(
            r#"<Attribute Name="T" RefAttributeType="element/Temperature"/>"#,
        ))),
    ]
}
