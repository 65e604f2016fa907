//! Keeps each `InternalLink` whose two ends stay, and drops those that cross the cut.

use amlx_text::quoted;
use foldhash::HashMap;

use super::{Cutout, Fate, Reason};
use crate::SubsetItem;
use crate::plant::links::{LinkIndex, ResolvedSide, SIDES, without_brackets};
use crate::plant::{ElementKind, PlantElement};
use crate::scan::caex::id_hash;

/// Where one end of a link is.
#[derive(Clone, Copy)]
enum End<'a> {
    /// The end stays. This is its object, unless several objects fit the side.
    Inside(Option<PlantElement<'a>>),
    Outside,
    /// The side names nothing in the source either.
    Unknown,
}

impl End<'_> {
    fn is_inside(self) -> bool {
        matches!(self, Self::Inside(_))
    }

    fn is_inside_hierarchy(self) -> bool {
        matches!(self, Self::Inside(Some(object)) if object.element.is_instance())
    }
}

/// For each way to name an interface, whether any interface of that name stays. This decides the
/// sides that fit several interfaces, as they do where a station was copied with its IDs.
#[derive(Default)]
struct Namesakes(Option<HashMap<(u64, u64), bool>>);

impl Namesakes {
    fn end_of<'a>(&mut self, cutout: &Cutout<'a>, side: &str) -> End<'a> {
        let stays = self.0.get_or_insert_with(|| Self::index(cutout));
        let side = side.rsplit('@').next().unwrap_or(side);
        let mut keys = vec![(id_hash(side), 0)];
        for (at, _) in side.rmatch_indices([':', '.', '/']).take(MOST_SPLITS) {
            let owner = &side[..at];
            let last_step = owner.rsplit('/').next().unwrap_or(owner);
            let name = &side[at + 1..];
            keys.push((id_hash(owner), id_hash(name)));
            keys.push((id_hash(without_brackets(last_step)), id_hash(without_brackets(name))));
        }
        match keys.iter().filter_map(|key| stays.get(key)).max() {
            Some(true) => End::Inside(None),
            Some(false) => End::Outside,
            None => End::Unknown,
        }
    }

    fn index(cutout: &Cutout) -> HashMap<(u64, u64), bool> {
        let mut stays = HashMap::default();
        for object in cutout.plant.documents().into_iter().flat_map(|document| document.objects()) {
            let element = object.element;
            let mut keys = Vec::from_iter(element.field("ID").map(|id| (id_hash(id), 0)));
            if element.kind() == ElementKind::Interface
                && let Some(owner) = element.owner()
            {
                let owner_names = ["ID", "Name"].into_iter().filter_map(|key| owner.field(key));
                keys.extend(owner_names.map(|name| (id_hash(name), id_hash(element.name()))));
            }
            for key in keys {
                *stays.entry(key).or_default() |= cutout.fate(object) == Fate::Whole;
            }
        }
        stays
    }
}

/// A name may hold a separator itself. Up to so many separators of a side are tried.
const MOST_SPLITS: usize = 16;

/// A link with its two sides, as they are written and as they are resolved.
struct ResolvedLink<'a> {
    link: PlantElement<'a>,
    sides: [(&'a str, ResolvedSide); 2],
}

impl<'a> Cutout<'a> {
    /// Decides on all links. A link that stays can bring in the shell that holds it, and so further objects.
    pub(super) fn settle_links(&mut self) {
        let links = self.resolved_links();
        loop {
            let mut namesakes = Namesakes::default();
            let ends: Vec<[End; 2]> =
                links.iter().map(|link| self.ends_of(link, &mut namesakes)).collect();
            for (link, &ends) in links.iter().zip(&ends) {
                if self.keeps_link(link.link, ends) {
                    self.keep_link(link, ends);
                }
            }
            if self.pending.is_empty() {
                for (link, &ends) in links.iter().zip(&ends) {
                    if !self.keeps_link(link.link, ends) {
                        self.drop_link(link, ends);
                    }
                }
                return;
            }
            self.follow_pending();
        }
    }

    fn resolved_links(&self) -> Vec<ResolvedLink<'a>> {
        let index = LinkIndex::new(self.plant);
        let mut links = Vec::new();
        for link in self.plant.documents().into_iter().flat_map(|document| document.objects()) {
            if link.element.kind() == ElementKind::Link {
                let resolved = index.sides[&link.key()];
                let side = |end: usize| {
                    (link.element.field(SIDES[end]).unwrap_or_default().trim(), resolved[end])
                };
                links.push(ResolvedLink { link, sides: [side(0), side(1)] });
            }
        }
        links
    }

    fn ends_of(&self, link: &ResolvedLink<'a>, namesakes: &mut Namesakes) -> [End<'a>; 2] {
        link.sides.map(|(text, side)| {
            let interface = side.interface.and_then(|key| self.plant.element_at(key));
            let Some(owner) = side.owner.and_then(|key| self.plant.element_at(key)).or(interface)
            else {
                return namesakes.end_of(self, text);
            };
            // An inherited interface stands in a class, which may stay for the sake of another object.
            let is_own = |interface: &PlantElement| {
                interface.document.part == owner.document.part
                    && owner.element.span().contains(&interface.element.id)
            };
            let end = interface.filter(is_own).unwrap_or(owner);
            if self.fate(end) == Fate::Whole { End::Inside(Some(end)) } else { End::Outside }
        })
    }

    fn keeps_link(&self, link: PlantElement<'a>, ends: [End; 2]) -> bool {
        let holder =
            link.element.parent().map_or(Fate::Gone, |holder| self.fate(link.beside(holder)));
        match holder {
            Fate::Whole => {
                link.is_standard() || !ends.iter().any(|end| matches!(end, End::Outside))
            }
            Fate::Shell | Fate::ShellWithClass => ends.iter().all(|end| end.is_inside()),
            // Copies of a class often keep its links, whose sides then lead into the class.
            Fate::Gone => ends.iter().all(|end| end.is_inside_hierarchy()),
        }
    }

    fn keep_link(&mut self, link: &ResolvedLink<'a>, ends: [End<'a>; 2]) {
        if self.fate(link.link) != Fate::Whole {
            self.keep_whole(link.link, Reason::BothEnds);
        }
        for ((text, _), end) in link.sides.into_iter().zip(ends) {
            let target =
                if let End::Inside(Some(object)) = end { Some(object.document) } else { None };
            self.keep_way(link.link, text, target);
        }
    }

    /// Takes a link out, and lists it if it has to do with what stays.
    fn drop_link(&mut self, ResolvedLink { link, sides }: &ResolvedLink<'a>, ends: [End; 2]) {
        let holder =
            link.element.parent().map_or(Fate::Gone, |holder| self.fate(link.beside(holder)));
        let is_concerned = match holder {
            Fate::Whole => true,
            Fate::Shell | Fate::ShellWithClass => ends.iter().any(|end| end.is_inside()),
            Fate::Gone => ends.iter().any(|end| end.is_inside_hierarchy()),
        };
        if !is_concerned {
            return;
        }
        if let Some(fates) = self.fates.get_mut(&link.document.part) {
            let span = link.element.span();
            fates[span.start as usize..span.end as usize].fill(Fate::Gone);
        }
        let mut described = Vec::new();
        for (&(text, side), end) in sides.iter().zip(ends) {
            let state = match end {
                End::Inside(_) => "",
                End::Outside => " (left out)",
                End::Unknown => " (not found)",
            };
            described
                .push(format!("{}{state}", quoted(&self.path_of(side).unwrap_or(text.to_owned()))));
        }
        let detail = format!("it joins {}", described.join(" and "));
        self.dropped_links.push(SubsetItem::new(
            "link",
            &link.document.node.name,
            link.element.path(),
            detail,
        ));
    }

    /// Returns the path of the interface that a side names, below the object that has it.
    fn path_of(&self, side: ResolvedSide) -> Option<String> {
        let owner = self.plant.element_at(side.owner?)?;
        let interface = self.plant.element_at(side.interface?)?;
        Some(format!("{}/{}", owner.element.path(), interface.element.step()))
    }
}
