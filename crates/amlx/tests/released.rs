//! What `cargo semver-checks` cannot see of the released API: it takes a type that has moved to
//! another crate, and is exported as before, for missing. So each released type is named here.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use amlx::{Position, opc};

/// Compiles only if all the types exist.
macro_rules! exist {
    ($home:ident: $($name:ident),*) => { $(const _: Option<$home::$name> = None;)* };
}

exist!(opc: Content, CoreProperties, Excerpt, Finding, Limits, MediaType, Package, PackageWriter);
exist!(opc: Part, PartName, Place, Position, Relationship, Rule);
exist!(amlx: AddOptions, Change, CheckOptions, Container, Diff, Difference, EditOptions, Outcome);
exist!(amlx: PackOptions, Part, Project, ReadOptions, Reference, RepairOptions, Report, Target);
exist!(amlx: UnpackOptions, Unpacked, WriteOptions);

fn line_and_column<T>(position: T) -> (u32, u32)
where
    T: Into<opc::Position> + Copy + Debug + Ord + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe,
{
    let position: Position = position.into();
    (position.line(), position.column())
}

#[test]
fn a_position_is_what_it_was() {
    let document =
        amlx::Input::bytes("a.aml", "<CAEXFile>\n<ExternalReference Path='b.aml'/></CAEXFile>");
    let project = amlx::Project::open(document, &Default::default()).unwrap();
    assert_eq!(line_and_column(project.references().next().unwrap().position()), (2, 26));
}
