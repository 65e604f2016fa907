//! Materials, effects and images. Of an effect, only the diffuse colour or texture and the transparency are read.

use super::numbers::short_list;
use super::tree::Element;
use super::{Problem, Url};

/// Tools disagree on whether 0 or 1 is opaque. Nobody draws a part that cannot be seen, so less than this is taken as opaque.
const LEAST_OPACITY: f32 = 0.05;

pub(crate) struct Material {
    pub name: String,
    pub effect: Option<Url>,
}

impl Material {
    pub(super) fn of(element: Element) -> Self {
        let name = element.attribute("name").or(element.attribute("id")).unwrap_or_default();
        Self {
            name: name.to_owned(),
            effect: element.child("instance_effect").and_then(|instance| instance.url("url")),
        }
    }
}

#[derive(Default)]
pub(crate) struct Effect {
    /// Red, green and blue.
    pub colour: Option<[f32; 3]>,
    /// `None` is opaque.
    pub opacity: Option<f32>,
    /// The `image` of the diffuse texture.
    pub texture: Option<Url>,
    pub problem: Option<Problem>,
}

impl Effect {
    pub(super) fn of(element: Element) -> Self {
        Self::read(element)
            .unwrap_or_else(|problem| Self { problem: Some(problem), ..Self::default() })
    }

    fn read(element: Element) -> Result<Self, Problem> {
        let mut effect = Self::default();
        let Some(profile) = element.child("profile_COMMON") else { return Ok(effect) };
        // The shader `constant` has only an emission.
        if let Some(diffuse) =
            profile.find("diffuse").or_else(|| profile.find("constant")?.child("emission"))
        {
            let parameter = diffuse
                .child("param")
                .and_then(|param| parameter_of(element, param.attribute("ref")?));
            effect.colour = colour_in(parameter.unwrap_or(diffuse))?
                .map(|[red, green, blue, _]| [red, green, blue]);
            effect.texture =
                diffuse.child("texture").and_then(|texture| image_of(texture, element));
        }
        if let Some(transparent) = profile.find("transparent") {
            let [red, green, blue, alpha] = colour_in(transparent)?.unwrap_or([1.0; 4]);
            let amount =
                profile.find("transparency").and_then(|transparency| transparency.child("float"));
            let factor = amount
                .map(numbers_in)
                .transpose()?
                .and_then(|numbers| numbers.first().copied())
                .unwrap_or(1.0);
            let luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
            let opacity = match transparent.attribute("opaque") {
                Some("RGB_ZERO") => 1.0 - luminance * factor,
                Some("RGB_ONE") => luminance * factor,
                Some("A_ZERO") => 1.0 - alpha * factor,
                _ => alpha * factor,
            };
            effect.opacity =
                Some(opacity).filter(|opacity| (LEAST_OPACITY..0.999).contains(opacity));
        }
        Ok(effect)
    }
}

/// Returns the numbers of an element, each between 0 and 1.
fn numbers_in(element: Element) -> Result<Vec<f32>, Problem> {
    let numbers = short_list(element.text()).map_err(|message| Problem::fault(element, message))?;
    Ok(numbers.into_iter().map(|number| number.clamp(0.0, 1.0) as f32).collect())
}

fn colour_in(parent: Element) -> Result<Option<[f32; 4]>, Problem> {
    let Some(colour) =
        parent.children().find(|child| matches!(child.name(), "color" | "float3" | "float4"))
    else {
        return Ok(None);
    };
    Ok(match numbers_in(colour)?[..] {
        [red, green, blue] => Some([red, green, blue, 1.0]),
        [red, green, blue, alpha, ..] => Some([red, green, blue, alpha]),
        _ => None,
    })
}

fn parameter_of<'t>(effect: Element<'t>, sid: &str) -> Option<Element<'t>> {
    effect
        .subtree()
        .find(|element| element.name() == "newparam" && element.attribute("sid") == Some(sid))
}

/// Follows a `texture` to its image. In version 1.4.1 the way leads through a sampler and a surface,
/// and in 1.5 through a sampler. Some tools name the image directly.
fn image_of(texture: Element, effect: Element) -> Option<Url> {
    let parameter = |sid: &str| parameter_of(effect, sid);
    let mut name = texture.url("texture")?;
    if let Some(sampler) = parameter(&name.text) {
        if let Some(instance) = sampler.find("instance_image") {
            return instance.url("url");
        }
        name = sampler.find("source")?.text_as_url()?.clone();
        if let Some(surface) = parameter(&name.text) {
            name = surface.find("init_from")?.text_as_url()?.clone();
        }
    }
    Some(Url { text: format!("#{}", name.text), ..name })
}

pub(crate) struct Image {
    /// The file of the image.
    pub source: Result<Url, Problem>,
}

impl Image {
    pub(super) fn of(element: Element) -> Self {
        let holder = element.find("ref").or_else(|| element.find("init_from"));
        let is_embedded = ["data", "hex", "renderable", "create_2d"]
            .iter()
            .any(|name| element.find(name).is_some());
        let source = match holder.and_then(Element::text_as_url) {
            Some(url) if !url.text.starts_with("data:") => Ok(url.clone()),
            None if !is_embedded => Err(Problem::fault(element, "the `image` has no source")),
            _ => Err(Problem::unsupported(
                element,
                "a texture that is embedded in the file is not drawn",
            )),
        };
        Self { source }
    }
}
