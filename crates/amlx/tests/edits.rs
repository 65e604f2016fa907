//! Random edits to a model come back from a diff, exactly.

use std::collections::{BTreeMap, BTreeSet};

use amlx::Input;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

/// Elements by their numbers, which are also their IDs. Number 0 is the hierarchy.
#[derive(Debug, Clone)]
struct Plant(BTreeMap<usize, Element>);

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
    fn line_up(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |number| Some(self.0.get(number)?.parent))
            .take_while(|&number| number > 0)
    }

    fn path(&self, number: usize) -> String {
        let mut names: Vec<&str> = self
            .line_up(number)
            .map(|number| self.0[&number].name.as_str())
            .chain(["Hall"])
            .collect();
        names.reverse();
        names.join("/")
    }

    /// The other way of writing has other layout, order and spelling of GUIDs.
    fn xml(&self, parent: usize, is_other_way: bool) -> String {
        let mut children = Vec::new();
        for (&number, element) in self.0.iter().filter(|(_, element)| element.parent == parent) {
            let attribute = |(name, value)| {
                format!(r#"<Attribute Name="{name}"><Value>{value}</Value></Attribute>"#)
            };
            let mut attributes: Vec<String> = element.attributes.iter().map(attribute).collect();
            let (name, below) = (&element.name, self.xml(number, is_other_way));
            children.push(if is_other_way {
                attributes.reverse();
                format!("\n<InternalElement ID='{{{number:032X}}}' Name='{name}'>\n{}{below}</InternalElement>", attributes.join("\n"))
            } else {
                format!(r#"<InternalElement Name="{name}" ID="{number:032x}">{}{below}</InternalElement>"#, attributes.concat())
            });
        }
        if is_other_way {
            children.reverse();
        }
        children.concat()
    }

    fn input(&self, is_other_way: bool) -> Input {
        let body = self.xml(0, is_other_way);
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

/// Makes the edits that no other edit would hide or undo, and gives them with the number of their element.
fn apply(plant: &mut Plant, edits: &[(Index, Edit)]) -> Vec<(usize, Edit)> {
    let (original, mut touched, mut made) = (plant.0.len(), BTreeSet::new(), Vec::new());
    for (fresh, &(index, edit)) in (original + 1..).zip(edits) {
        let mut number = index.index(original) + 1;
        if !plant.0.contains_key(&number) || touched.contains(&number) {
            continue;
        }
        match edit {
            Edit::Add => {
                plant.0.insert(
                    fresh,
                    Element { name: format!("New {fresh}"), ..Element::new(fresh, number) },
                );
                touched.insert(std::mem::replace(&mut number, fresh));
            }
            Edit::Remove => {
                let doomed: Vec<usize> = plant
                    .0
                    .keys()
                    .copied()
                    .filter(|&other| plant.line_up(other).any(|above| above == number))
                    .collect();
                if doomed.iter().any(|other| touched.contains(other)) {
                    continue;
                }
                touched.insert(plant.0[&number].parent);
                plant.0.retain(|other, _| !doomed.contains(other));
            }
            Edit::Move(to) => {
                let (from, to) = (plant.0[&number].parent, to.index(original + 1));
                if to == from
                    || (to > 0 && !plant.0.contains_key(&to))
                    || plant.line_up(to).any(|above| above == number)
                {
                    continue;
                }
                touched.extend([from, to]);
                plant.0.get_mut(&number).unwrap().parent = to;
            }
            Edit::Rename => plant.0.get_mut(&number).unwrap().name = format!("Renamed {fresh}"),
            Edit::SetValue => {
                _ = plant.0.get_mut(&number).unwrap().attributes.insert("Mass".into(), "50".into())
            }
            Edit::AddAttribute => {
                _ = plant
                    .0
                    .get_mut(&number)
                    .unwrap()
                    .attributes
                    .insert("Colour".into(), "red".into())
            }
            Edit::RemoveAttribute => {
                _ = plant.0.get_mut(&number).unwrap().attributes.remove("Speed")
            }
        }
        touched.insert(number);
        made.push((number, edit));
    }
    made
}

fn expected(old: &Plant, new: &Plant, number: usize, edit: Edit) -> String {
    match edit {
        Edit::Add => format!("added {}: element", new.path(number)),
        Edit::Remove => {
            let below = old
                .0
                .keys()
                .filter(|&&other| old.line_up(other).skip(1).any(|above| above == number))
                .count();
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
        let old = Plant((1..).zip(parents).map(|(number, parent)| (number, Element::new(number, parent.index(number)))).collect());
        let mut new = old.clone();
        let made = apply(&mut new, &edits);
        let mut wanted: Vec<String> = made.into_iter().map(|(number, edit)| expected(&old, &new, number, edit)).collect();

        let diff = amlx::diff(old.input(false), new.input(true), &Default::default()).unwrap();
        let mut found: Vec<String> = diff.objects().iter().map(|change| format!("{} {}: {}", change.kind().name(), change.path(), change.detail())).collect();
        wanted.sort();
        found.sort();
        prop_assert_eq!(found, wanted);
    }
}
