//! A property test of `diff`: after random edits to a plant, the diff lists exactly those edits.

use std::collections::{BTreeMap, BTreeSet};

use amlx::Input;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

/// A plant with one instance hierarchy.
#[derive(Debug, Clone)]
struct Plant {
    /// The elements by their numbers, which are also their IDs. Number 0 stands for the hierarchy.
    elements: BTreeMap<usize, Element>,
}

#[derive(Debug, Clone)]
struct Element {
    parent: usize,
    name: String,
    attributes: BTreeMap<String, String>,
}

impl Element {
    fn new(number: usize, parent: usize) -> Self {
        let attributes =
            ["Mass", "Speed"].map(|name| (name.to_owned(), format!("{name} of {number}")));
        // Names repeat between parents and even among siblings, as in real plants.
        Self { parent, name: format!("Unit {}", number % 7), attributes: attributes.into() }
    }
}

impl Plant {
    /// Makes one element for each index. The index picks the parent among the earlier elements.
    fn new(parents: Vec<Index>) -> Self {
        let mut elements = BTreeMap::new();
        for (number, parent) in (1..).zip(parents) {
            elements.insert(number, Element::new(number, parent.index(number)));
        }
        Self { elements }
    }

    fn element_mut(&mut self, number: usize) -> &mut Element {
        self.elements.get_mut(&number).unwrap()
    }

    /// Returns the number of an element and the numbers of all elements below it.
    fn subtree(&self, top: usize) -> Vec<usize> {
        self.elements.keys().copied().filter(|&number| self.is_within(number, top)).collect()
    }

    fn is_within(&self, number: usize, top: usize) -> bool {
        self.self_and_ancestors(number).any(|ancestor| ancestor == top)
    }

    fn self_and_ancestors(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |number| Some(self.elements.get(number)?.parent))
            .take_while(|&number| number > 0)
    }

    fn path(&self, number: usize) -> String {
        let mut names: Vec<&str> = self
            .self_and_ancestors(number)
            .map(|number| self.elements[&number].name.as_str())
            .chain(["Hall"])
            .collect();
        names.reverse();
        names.join("/")
    }

    /// Writes the elements below `parent`. The reformatted text has another layout, another order
    /// and another spelling of GUIDs, none of which is a change.
    fn xml(&self, parent: usize, is_reformatted: bool) -> String {
        let mut children = Vec::new();
        for (&number, element) in
            self.elements.iter().filter(|(_, element)| element.parent == parent)
        {
            let attribute = |(name, value)| {
                format!(r#"<Attribute Name="{name}"><Value>{value}</Value></Attribute>"#)
            };
            let mut attributes: Vec<String> = element.attributes.iter().map(attribute).collect();
            let name = &element.name;
            let below = self.xml(number, is_reformatted);
            children.push(if is_reformatted {
                attributes.reverse();
                format!("\n<InternalElement ID='{{{number:032X}}}' Name='{name}'>\n{}{below}</InternalElement>", attributes.join("\n"))
            } else {
                format!(r#"<InternalElement Name="{name}" ID="{number:032x}">{}{below}</InternalElement>"#, attributes.concat())
            });
        }
        if is_reformatted {
            children.reverse();
        }
        children.concat()
    }

    fn input(&self, is_reformatted: bool) -> Input {
        let body = self.xml(0, is_reformatted);
        Input::bytes(
            "plant.aml",
            format!(
                r#"<CAEXFile><InstanceHierarchy Name="Hall">{body}</InstanceHierarchy></CAEXFile>"#
            ),
        )
    }
}

#[derive(Debug, Clone, Copy)]
enum Edit {
    Add,
    Remove,
    Rename,
    Move(Index),
    SetValue,
    AddAttribute,
    RemoveAttribute,
}

fn edits() -> impl Strategy<Value = Vec<(Index, Edit)>> {
    let simple = vec![
        Edit::Add,
        Edit::Remove,
        Edit::Rename,
        Edit::SetValue,
        Edit::AddAttribute,
        Edit::RemoveAttribute,
    ];
    vec(
        (
            any::<Index>(),
            prop_oneof![6 => prop::sample::select(simple), 1 => any::<Index>().prop_map(Edit::Move)],
        ),
        0..8,
    )
}

/// Applies the edits that no other edit would hide or undo. Returns these edits, each with the
/// number of its element.
fn apply(plant: &mut Plant, edits: &[(Index, Edit)]) -> Vec<(usize, Edit)> {
    let original_count = plant.elements.len();
    let mut touched = BTreeSet::new();
    let mut applied = Vec::new();
    for (fresh_number, &(index, edit)) in (original_count + 1..).zip(edits) {
        let mut number = index.index(original_count) + 1;
        if !plant.elements.contains_key(&number) || touched.contains(&number) {
            continue;
        }
        match edit {
            Edit::Add => {
                let name = format!("New {fresh_number}");
                let child = Element { name, ..Element::new(fresh_number, number) };
                plant.elements.insert(fresh_number, child);
                touched.insert(number);
                number = fresh_number;
            }
            Edit::Remove => {
                let removed = plant.subtree(number);
                if removed.iter().any(|other| touched.contains(other)) {
                    continue;
                }
                touched.insert(plant.elements[&number].parent);
                plant.elements.retain(|other, _| !removed.contains(other));
            }
            Edit::Move(index) => {
                let old_parent = plant.elements[&number].parent;
                let new_parent = index.index(original_count + 1);
                let exists = new_parent == 0 || plant.elements.contains_key(&new_parent);
                if new_parent == old_parent || !exists || plant.is_within(new_parent, number) {
                    continue;
                }
                touched.extend([old_parent, new_parent]);
                plant.element_mut(number).parent = new_parent;
            }
            Edit::Rename => plant.element_mut(number).name = format!("Renamed {fresh_number}"),
            Edit::SetValue => {
                plant.element_mut(number).attributes.insert("Mass".into(), "50".into());
            }
            Edit::AddAttribute => {
                plant.element_mut(number).attributes.insert("Colour".into(), "red".into());
            }
            Edit::RemoveAttribute => {
                plant.element_mut(number).attributes.remove("Speed");
            }
        }
        touched.insert(number);
        applied.push((number, edit));
    }
    applied
}

/// Returns the line that the diff must give for one edit.
fn expected(old: &Plant, new: &Plant, number: usize, edit: Edit) -> String {
    match edit {
        Edit::Add => format!("added {}: element", new.path(number)),
        Edit::Remove => {
            let below = old.subtree(number).len() - 1;
            let with = if below > 0 { format!(" with {below} below it") } else { String::new() };
            format!("removed {}: element{with}", old.path(number))
        }
        Edit::Rename => format!("renamed {}: was {}", new.path(number), old.path(number)),
        Edit::Move(_) => format!("moved {}: was {}", new.path(number), old.path(number)),
        Edit::SetValue => format!("changed {}: Mass Mass of {number} -> 50", new.path(number)),
        Edit::AddAttribute => format!("added {}: Colour = red", new.path(number)),
        Edit::RemoveAttribute => format!("removed {}: Speed = Speed of {number}", new.path(number)),
    }
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(62714), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_diff_gives_exactly_the_edits(parents in vec(any::<Index>(), 1..30), edits in edits()) {
        let old = Plant::new(parents);
        let mut new = old.clone();
        let applied = apply(&mut new, &edits);
        let mut wanted: Vec<String> = applied.into_iter().map(|(number, edit)| expected(&old, &new, number, edit)).collect();

        let diff = amlx::diff(old.input(false), new.input(true), &Default::default()).unwrap();
        let mut found: Vec<String> = diff.objects().iter().map(|change| format!("{} {}: {}", change.kind().name(), change.path(), change.detail())).collect();
        wanted.sort();
        found.sort();
        prop_assert_eq!(found, wanted);
    }
}
