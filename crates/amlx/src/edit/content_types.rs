//! The content types that the user chooses for parts.

use amlx_text::quoted;
use opc::identifiers::RELATIONSHIPS_TYPE;

use crate::graph::Graph;
use crate::naming::names::PartId;
use crate::naming::pattern::Patterns;
use crate::{Error, MediaType, Result};

/// Gives each type to the `candidates` that its pattern matches. Of two patterns that match a part, the later one wins.
pub(super) fn set_content_types(
    graph: &mut Graph,
    choices: &[(String, MediaType)],
    candidates: impl Fn(PartId) -> bool,
) -> Result<()> {
    for (text, media_type) in choices {
        if media_type.is(RELATIONSHIPS_TYPE) {
            return Err(Error::Usage(format!(
                "the content type `{media_type}` is reserved for package XML"
            )));
        }
        let pattern = Patterns::new(std::slice::from_ref(text));
        let mut matching = Vec::new();
        for (id, node) in graph.live() {
            if candidates(id) && pattern.matches(&node.name.to_path()) {
                matching.push((id, media_type.clone()));
            }
        }
        if matching.is_empty() {
            return Err(Error::Usage(format!(
                "cannot set the content type `{media_type}`: no file matches {}",
                quoted(text)
            )));
        }
        graph.amendments_mut().content_types.extend(matching);
    }
    Ok(())
}
