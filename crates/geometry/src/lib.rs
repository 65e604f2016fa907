//! The geometry of an AutomationML plant (IEC 62714-3): reads COLLADA 1.4.1 and 1.5, places it by
//! the Frames of the elements, and writes binary glTF.
//!
//! ```
//! use amlx::{Input, Project};
//! use amlx_geometry::Scene;
//!
//! let mesh = r##"<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
//!   <library_geometries><geometry id="plate"><mesh>
//!     <source id="xyz"><float_array id="numbers">0 0 0  1 0 0  0 1 0</float_array>
//!       <technique_common><accessor source="#numbers" count="3" stride="3"/></technique_common></source>
//!     <vertices id="v"><input semantic="POSITION" source="#xyz"/></vertices>
//!     <triangles><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>
//!   </mesh></geometry></library_geometries>
//!   <library_visual_scenes><visual_scene><node><instance_geometry url="#plate"/></node></visual_scene></library_visual_scenes>
//! </COLLADA>"##;
//! let project = Project::open(Input::bytes("plate.dae", mesh), &Default::default())?;
//!
//! let scene = Scene::of(&project)?;
//! assert_eq!(scene.triangles(), 1);
//! let mut glb = Vec::new();
//! scene.write_glb(&mut glb)?;
//! assert!(glb.starts_with(b"glTF"));
//! # Ok::<(), amlx::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | place a plant or some objects, and write a `.glb` file | [`Scene`] |
//! | see what was not drawn, and why | [`Scene::omissions`] |
//! | find what stops a mesh from loading | [`PROFILE`] |
//!
//! Kinematics, B-rep and animation are not read.

/// Compiles the code of the README as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

mod budget;
mod check;
mod collada;
mod files;
mod glb;
mod plant;
pub mod rules;
mod scene;

pub use check::PROFILE;
pub use scene::{Cause, Omission, Scene};
