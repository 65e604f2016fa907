//! The meshes, materials and images of a scene. Each is kept once, however often it is used.

use std::hash::Hash;
use std::io::Read;

use amlx::{PartName, Project, Result};
use amlx_text::quoted;
use foldhash::HashMap;
use glam::{DMat3, DVec3, Vec3};

use super::picture::{Picture, Unusable};
use crate::Cause;
use crate::budget::Budget;
use crate::collada::{Binding, Effect, GeometryInstance, Item, Primitive, Url};
use crate::files::{FileId, Files, Reason};

/// A list in which each value has a key, and stands only once.
pub(crate) struct Unique<K, V> {
    values: Vec<V>,
    indexes: HashMap<K, usize>,
}

impl<K, V> Default for Unique<K, V> {
    fn default() -> Self {
        Self { values: Vec::new(), indexes: HashMap::default() }
    }
}

impl<K: Hash + Eq, V> Unique<K, V> {
    fn index_of(&mut self, key: K, make: impl FnOnce() -> Result<V>) -> Result<usize> {
        if let Some(&index) = self.indexes.get(&key) {
            return Ok(index);
        }
        self.values.push(make()?);
        self.indexes.insert(key, self.values.len() - 1);
        Ok(self.values.len() - 1)
    }
}

impl<K, V> std::ops::Deref for Unique<K, V> {
    type Target = [V];

    fn deref(&self) -> &[V] {
        &self.values
    }
}

/// Those primitives of one geometry that are drawn as one, since they have the same material and the same kinds of values.
pub(crate) struct Surface {
    file: FileId,
    geometry: usize,
    primitives: Vec<usize>,
    /// A transform that a node of glTF cannot have, such as a shear. It is applied to the vertices.
    pub distortion: Option<DMat3>,
    /// The lowest and the highest coordinates of the positions as they are written.
    pub bounds: [Vec3; 2],
}

impl Surface {
    pub fn primitives<'f>(&self, files: &'f Files) -> impl Iterator<Item = &'f Primitive> + Clone {
        let all = &files.document(self.file).geometries[self.geometry].primitives;
        self.primitives.iter().map(|&index| &all[index])
    }

    /// Returns a position as it is written.
    pub fn position(&self, stored: [f32; 3]) -> Vec3 {
        let Some(distortion) = self.distortion else { return stored.into() };
        let largest = DVec3::splat(f32::MAX.into());
        (distortion * Vec3::from(stored).as_dvec3()).clamp(-largest, largest).as_vec3()
    }
}

pub(crate) struct Mesh {
    pub name: String,
    /// The index of each surface, with the index of its look.
    pub surfaces: Vec<(usize, usize)>,
    pub triangles: u64,
}

/// A material of glTF.
pub(crate) struct Look {
    pub name: String,
    /// Red, green, blue and opacity.
    pub colour: [f32; 4],
    pub image: Option<usize>,
}

/// A geometry with the materials that one instance binds to it.
#[derive(Clone)]
pub(super) struct Dressed {
    file: FileId,
    geometry: usize,
    /// The primitives of each surface, with the index of its look.
    groups: Vec<(Vec<usize>, usize)>,
}

/// The colour of a surface that has no material.
const GREY: [f32; 3] = [0.7; 3];

type SurfaceKey = (FileId, usize, Vec<usize>, Option<[u64; 9]>);

#[derive(Default)]
pub(crate) struct Assets {
    pub meshes: Unique<Vec<(usize, usize)>, Mesh>,
    pub surfaces: Unique<SurfaceKey, Surface>,
    pub looks: Unique<([u32; 4], Option<usize>), Look>,
    pub pictures: Vec<Picture>,
    picture_indexes: HashMap<PartName, Result<usize, Reason>>,
}

/// What is needed to read the files of a scene.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub project: &'a Project,
    pub files: &'a Files,
    pub budget: &'a Budget,
}

impl Assets {
    /// Binds the materials of an `instance` in the file `from` to a geometry. A material that cannot be
    /// used adds to `reasons`, and its triangles are grey.
    pub(super) fn dress(
        &mut self,
        reading: Reading,
        (file, geometry): (FileId, usize),
        instance: Option<(FileId, &GeometryInstance)>,
        reasons: &mut Vec<Reason>,
    ) -> Result<Dressed> {
        let mut bindings: HashMap<&str, (FileId, &Binding)> = HashMap::default();
        if let Some((from, instance)) = instance {
            bindings.extend(
                instance
                    .bindings
                    .iter()
                    .rev()
                    .map(|binding| (binding.symbol.as_str(), (from, binding))),
            );
        }
        let mut groups: Vec<(Vec<usize>, usize)> = Vec::new();
        let mut group_indexes = HashMap::default();
        let primitives = &reading.files.document(file).geometries[geometry].primitives;
        reading.budget.spend(primitives.len() * size_of::<usize>())?;
        for (index, primitive) in primitives.iter().enumerate() {
            let look = self.look_for(
                reading,
                primitive,
                bindings.get(primitive.symbol.as_str()).copied(),
                reasons,
            )?;
            let layout = [
                primitive.normals.is_empty(),
                primitive.texture_coordinates.is_empty(),
                primitive.colours.is_empty(),
            ];
            let group = *group_indexes.entry((look, layout)).or_insert(groups.len());
            if group == groups.len() {
                groups.push((Vec::new(), look));
            }
            groups[group].0.push(index);
        }
        Ok(Dressed { file, geometry, groups })
    }

    /// Returns the index of the mesh for a geometry with its materials, or `None` if it has no triangles.
    pub(super) fn mesh(
        &mut self,
        reading: Reading,
        dressed: &Dressed,
        distortion: Option<DMat3>,
    ) -> Result<Option<usize>> {
        let Dressed { file, geometry, ref groups } = *dressed;
        let mut surfaces = Vec::new();
        let mut triangles = 0;
        for (primitives, look) in groups {
            let key = (
                file,
                geometry,
                primitives.clone(),
                distortion.map(|matrix| matrix.to_cols_array().map(f64::to_bits)),
            );
            let index = self.surfaces.index_of(key, || {
                let mut surface = Surface {
                    file,
                    geometry,
                    primitives: primitives.clone(),
                    distortion,
                    bounds: [Vec3::MAX, Vec3::MIN],
                };
                // Each surface is written, so a file must not make more of them than memory would hold.
                reading
                    .budget
                    .spend(surface.primitives(reading.files).map(Primitive::size).sum())?;
                let stored =
                    surface.primitives(reading.files).flat_map(|primitive| &primitive.positions);
                let positions = stored.map(|&position| surface.position(position));
                surface.bounds = positions.fold(surface.bounds, |[low, high], position| {
                    [low.min(position), high.max(position)]
                });
                Ok(surface)
            })?;
            let corners: usize = self.surfaces[index]
                .primitives(reading.files)
                .map(|primitive| primitive.triangles.len())
                .sum();
            triangles += corners as u64 / 3;
            surfaces.push((index, *look));
        }
        if surfaces.is_empty() {
            return Ok(None);
        }
        let name = reading.files.document(file).geometries[geometry].name.clone();
        self.meshes.index_of(surfaces.clone(), || Ok(Mesh { name, surfaces, triangles })).map(Some)
    }

    fn look_for(
        &mut self,
        reading: Reading,
        primitive: &Primitive,
        binding: Option<(FileId, &Binding)>,
        reasons: &mut Vec<Reason>,
    ) -> Result<usize> {
        let without_colour = |reason: Reason| Reason {
            text: format!("a colour or texture is left out: {}", reason.text),
            ..reason
        };
        let mut look = Look { name: String::new(), colour: [1.0; 4], image: None };
        let mut colour = None;
        let unsupported = |text: String| without_colour(Reason::new(Cause::Unsupported, text));
        let wanted_set = binding.and_then(|(_, binding)| binding.texture_set.as_ref());
        match binding.map(|(from, binding)| effect_at(reading.files, from, &binding.material)) {
            None if primitive.symbol.is_empty() => {}
            None => reasons.push(unsupported(format!(
                "no material is bound to {}",
                quoted(&primitive.symbol)
            ))),
            Some(Err(reason)) => reasons.push(without_colour(reason)),
            Some(Ok((name, file, effect))) => {
                look.name = name.to_owned();
                look.colour[3] = effect.opacity.unwrap_or(1.0);
                colour = effect.colour;
                let has_other_set = wanted_set
                    .zip(primitive.texture_set.as_ref())
                    .is_some_and(|(wanted, taken)| wanted != taken);
                if effect.texture.is_some() && primitive.texture_coordinates.is_empty() {
                    reasons.push(unsupported(format!(
                        "a mesh with the material {} has no texture coordinates",
                        quoted(name)
                    )));
                } else if effect.texture.is_some() && has_other_set {
                    reasons.push(unsupported(format!(
                        "the material {} does not use the first set of texture coordinates",
                        quoted(name)
                    )));
                } else if let Some(url) = &effect.texture {
                    match self.picture_at(reading, file, url)? {
                        Ok(image) => look.image = Some(image),
                        Err(reason) => reasons.push(without_colour(reason)),
                    }
                }
            }
        }
        // glTF multiplies the colour with the texture and with the colours of the vertices.
        if look.image.is_none() && primitive.colours.is_empty() {
            look.colour[..3].copy_from_slice(&colour.unwrap_or(GREY));
        }
        self.looks.index_of((look.colour.map(f32::to_bits), look.image), || Ok(look))
    }

    /// Returns why the material of a binding cannot be used, if it cannot.
    pub(crate) fn fault_of(
        &mut self,
        reading: Reading,
        from: FileId,
        binding: &Binding,
    ) -> Result<Option<Reason>> {
        match effect_at(reading.files, from, &binding.material) {
            Ok((_, file, Effect { texture: Some(url), .. })) => {
                Ok(self.picture_at(reading, file, url)?.err())
            }
            other => Ok(other.err()),
        }
    }

    /// Returns the index of the picture of the `image` that a reference names, or the reason why there is none.
    fn picture_at(
        &mut self,
        reading: Reading,
        from: FileId,
        url: &Url,
    ) -> Result<Result<usize, Reason>> {
        let name = match picture_file(reading.files, from, url) {
            Ok(name) => name,
            Err(reason) => return Ok(Err(reason)),
        };
        if let Some(known) = self.picture_indexes.get(name) {
            return Ok(known.clone());
        }
        let size = reading.project.part(name).map_or(0, |part| part.size());
        reading.budget.spend(usize::try_from(size).unwrap_or(usize::MAX / 2))?;
        let mut bytes = Vec::new();
        let is_whole = reading
            .project
            .read(name)
            .is_ok_and(|mut source| source.read_to_end(&mut bytes).is_ok());
        let shown = quoted(&name.to_path());
        let index = match Picture::new(bytes) {
            Ok(picture) if is_whole => {
                self.pictures.push(picture);
                Ok(self.pictures.len() - 1)
            }
            Err(Unusable::OtherFormat) if is_whole => {
                Err(Reason::new(Cause::Unsupported, format!("{shown} is neither PNG nor JPEG")))
            }
            _ => Err(Reason::new(Cause::Fault, format!("{shown} is damaged"))),
        };
        self.picture_indexes.insert(name.clone(), index.clone());
        Ok(index)
    }
}

/// Follows a reference to a material. Returns its name, and its effect with the file of that.
fn effect_at<'f>(
    files: &'f Files,
    from: FileId,
    url: &Url,
) -> Result<(&'f str, FileId, &'f Effect), Reason> {
    let (file, Item::Material(index)) = files.follow(from, url)? else {
        return Err(files.wrong_kind(from, url, "a material"));
    };
    let material = &files.document(file).materials[*index];
    let effect_url = material
        .effect
        .as_ref()
        .ok_or_else(|| files.wrong_kind(from, url, "a material with an effect"))?;
    let (effect_file, Item::Effect(index)) = files.follow(file, effect_url)? else {
        return Err(files.wrong_kind(file, effect_url, "an effect"));
    };
    let effect = &files.document(effect_file).effects[*index];
    match &effect.problem {
        Some(problem) => Err(files.reason(effect_file, problem)),
        None => Ok((&material.name, effect_file, effect)),
    }
}

/// Follows a reference to an `image`, and returns the part that holds its picture.
fn picture_file<'f>(files: &'f Files, from: FileId, url: &Url) -> Result<&'f PartName, Reason> {
    let (file, Item::Image(index)) = files.follow(from, url)? else {
        return Err(files.wrong_kind(from, url, "an image"));
    };
    let source = files.document(file).images[*index]
        .source
        .as_ref()
        .map_err(|problem| files.reason(file, problem))?;
    let target =
        files.target_of(file, source).ok_or_else(|| files.wrong_kind(file, source, "a file"))?;
    target.part().ok_or_else(|| Reason::absent(&source.text, target))
}
