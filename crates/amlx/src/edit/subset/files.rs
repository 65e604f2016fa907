//! Finds the files that the cut documents need, and tells which of them the user may not expect.

use std::collections::{BTreeMap, BTreeSet};

use amlx_text::quoted;
use foldhash::{HashMap, HashSet};

use crate::edit::delivery::Delivery;
use crate::edit::possible_references::possible_targets;
use crate::graph::Graph;
use crate::graph::inheritance::Inheritance;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::plant::PlantModel;
use crate::plant::cutout::{CutText, Cutout};
use crate::{Notice, SubsetItem};

/// Which objects of the whole plant name each file.
#[derive(Default)]
pub(super) struct Users {
    /// The files that the chosen objects, or the objects below them, name themselves.
    of_chosen: Vec<PartId>,
    /// For a file, the path of the first object that stays and names it.
    first: HashMap<PartId, String>,
    /// The files of which an object that is left out names another piece than any object that stays.
    with_other_pieces: BTreeSet<PartId>,
}

impl Users {
    pub fn in_plant<'a>(plant: &'a PlantModel<'a>, cutout: &Cutout<'a>) -> Self {
        let mut users = Self::default();
        // For each file and fragment, whether an object that stays names it.
        let mut pieces: HashMap<(PartId, Option<&str>), bool> = HashMap::default();
        for document in plant.documents() {
            for (reference, _, link) in document.node.references() {
                let Link::Inside { file, fragment, .. } = link else { continue };
                let Some(user) = document.element_before(reference.position.offset()) else {
                    continue;
                };
                let stays = cutout.keeps_whole(user);
                if reference.kind.is_ref_uri() {
                    *pieces.entry((*file, fragment.as_deref())).or_default() |= stays;
                }
                if stays && cutout.is_within_chosen(user) {
                    users.of_chosen.push(*file);
                } else if stays && reference.kind.is_ref_uri() {
                    users.first.entry(*file).or_insert_with(|| user.element.path());
                }
            }
        }
        let left_out = pieces.into_iter().filter(|&(_, stays)| !stays);
        users.with_other_pieces = left_out.map(|((file, _), _)| file).collect();
        users
    }
}

/// For a file that is no CAEX document, the parts that its relationships lead to.
type Related = HashMap<PartId, Vec<PartId>>;

/// Returns the `pending` parts and the files that they need, each with the part that needs it. It was
/// decided before which CAEX documents stay, so none is reached here.
fn reached_from(
    graph: &Graph,
    mut pending: Vec<PartId>,
    related: &Related,
) -> BTreeMap<PartId, Option<PartId>> {
    let mut reached: BTreeMap<_, _> = pending.iter().map(|&id| (id, None)).collect();
    while let Some(user) = pending.pop() {
        let node = &graph[user];
        let named = node.references().filter_map(|(_, _, link)| link.file());
        let attached = related.get(&user).into_iter().flatten().copied();
        for id in named.chain(possible_targets(graph, node)).chain(attached) {
            if graph[id].caex().is_none() && !graph[id].is_removed() && !reached.contains_key(&id) {
                reached.insert(id, Some(user));
                pending.push(id);
            }
        }
    }
    reached
}

/// The parts that the subset holds.
pub(super) struct Kept {
    /// Each part with the first part that needs it. The CAEX documents and the core properties have none.
    parts: BTreeMap<PartId, Option<PartId>>,
}

impl Kept {
    /// Follows the references of the cut documents.
    pub fn find(delivery: &Delivery, documents: &[(PartId, CutText)]) -> Self {
        let mut related = Related::default();
        let mut starts: Vec<PartId> = documents.iter().map(|&(id, _)| id).collect();
        starts.extend(delivery.core_properties_part());
        for given in &delivery.relationships {
            // The relationships of a CAEX document do not tell which of its objects they are for.
            if let Some((source, target)) = given.source.zip(given.target)
                && delivery.graph[source].caex().is_none()
            {
                related.entry(source).or_default().push(target);
            }
        }
        Self { parts: reached_from(&delivery.graph, starts, &related) }
    }

    pub fn contains(&self, id: PartId) -> bool {
        self.parts.contains_key(&id)
    }

    /// Lists the files that the chosen objects do not name themselves, and those that describe other objects too.
    pub fn beyond_the_chosen(&self, graph: &Graph, users: &Users) -> Vec<SubsetItem> {
        let is_file = |id: &PartId| graph[*id].caex().is_none();
        let own = reached_from(
            graph,
            users.of_chosen.iter().copied().filter(is_file).collect(),
            &Related::default(),
        );
        let mut items = Vec::new();
        for (&id, &user) in &self.parts {
            let Some(user) = user else { continue };
            let mut details = Vec::new();
            if !own.contains_key(&id) {
                let user =
                    users.first.get(&id).map_or(graph[user].name.quoted(), |path| quoted(path));
                details.push(format!("{user} names it"));
            }
            if users.with_other_pieces.contains(&id) {
                details.push(
                    "it stays whole, and also describes objects that are left out".to_owned(),
                );
            }
            if !details.is_empty() {
                items.push(SubsetItem::new(
                    "file",
                    &graph[id].name,
                    String::new(),
                    details.join("; "),
                ));
            }
        }
        items.sort_by(|a, b| a.part().cmp(b.part()));
        items
    }

    /// Warns of the files that the subset may need and does not hold.
    pub fn warnings(&self, graph: &Graph) -> Vec<Notice> {
        let mut notices = Vec::new();
        let mut told = HashSet::default();
        for ((document, value), file) in &graph.surroundings().possibly_meant {
            let caex = graph
                .names()
                .get(document)
                .filter(|&id| self.contains(id))
                .and_then(|id| graph[id].caex());
            if caex.is_some_and(|caex| caex.other_uris.contains_key(value)) && told.insert(file) {
                notices.push(Notice::stays_behind(file, document));
            }
        }
        let inheritance = Inheritance::new(graph);
        for &id in self.parts.keys() {
            let node = &graph[id];
            let cause =
                if node.document().is_some_and(|text| text.rare_details().unfollowed.is_some()) {
                    "names other files in a format that amlx does not follow"
                } else if inheritance.may_hide_references(id) {
                    "uses attribute types of a missing library, and such attributes may name files"
                } else {
                    continue;
                };
            notices.push(Notice::warning(format!(
                "{} {cause}; these files may be left out",
                node.name.quoted()
            )));
        }
        notices
    }
}
