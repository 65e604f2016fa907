//! The files that an object needs: its own, and those that come from its class or its master.

use std::collections::HashSet;
use std::rc::Rc;

use foldhash::HashMap;

use super::{Item, ItemId, Object, Plant, Sort};
use crate::graph::Node;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::Mention;
use crate::{Limit, ReferenceKind, Result};

/// A `refURI`, and the object that has it.
#[derive(Clone, Copy)]
pub(crate) struct Need<'a> {
    pub owner: Object<'a>,
    pub mention: &'a Mention,
    pub value: &'a str,
    pub link: &'a Link<PartId>,
}

impl<'a> Need<'a> {
    pub fn document(self) -> &'a Node {
        self.owner.document.node
    }
}

impl<'a> Object<'a> {
    /// The `refURI` values of its own attributes.
    pub fn needs(self) -> impl Iterator<Item = Need<'a>> {
        let (node, all) = (self.document.node, &self.document.mentions);
        let first = all.partition_point(|&(owner, _)| owner < self.item.id);
        let own = all[first..].iter().take_while(move |&&(owner, _)| owner == self.item.id);
        own.filter_map(move |&(_, index)| {
            let document = node.document.as_deref()?;
            let mention =
                document.mentions.get(index).filter(|one| one.kind == ReferenceKind::RefUri)?;
            Some(Need {
                owner: self,
                mention,
                value: document.value(mention.value),
                link: &node.links[mention.value as usize],
            })
        })
    }
}

/// Finds what objects inherit, and keeps that for each class, since thousands of objects share one.
pub(crate) struct Inherited<'a> {
    plant: &'a Plant<'a>,
    known: HashMap<(PartId, ItemId), Rc<[Need<'a>]>>,
    /// Classes that hold each other can make the work grow with the square of their number.
    steps: u64,
}

impl<'a> Inherited<'a> {
    pub fn new(plant: &'a Plant<'a>) -> Self {
        Self { plant, known: HashMap::default(), steps: 0 }
    }

    /// What comes to an object from its class or its master, and from all that those hold or derive from.
    pub fn by(&mut self, object: Object<'a>) -> Result<Rc<[Need<'a>]>> {
        let Some(base) = self.giver(object) else { return Ok(Rc::default()) };
        let needs = match self.known.get(&base.key()) {
            Some(known) => known.clone(),
            None => {
                let needs = self.collect(base)?;
                self.known.entry(base.key()).or_insert(needs.into()).clone()
            }
        };
        self.spend(needs.len())?;
        Ok(needs)
    }

    /// An interface's own file stands in the place of that of its class.
    fn giver(&self, object: Object<'a>) -> Option<Object<'a>> {
        let has_own_file = object.item.sort() == Sort::Interface && object.needs().next().is_some();
        if has_own_file || !object.item.sort().is_object() {
            None
        } else {
            self.plant.base_of(object)
        }
    }

    fn collect(&mut self, start: Object<'a>) -> Result<Vec<Need<'a>>> {
        let (mut needs, mut pending) = (Vec::new(), vec![start]);
        let mut seen = HashSet::from([start.key()]);
        let is_nested_class = |item: Item, base: Object| {
            matches!(item.sort(), Sort::Class(_)) && item.id != base.item.id
        };
        while let Some(base) = pending.pop() {
            for item in base
                .item
                .walk(|item| !is_nested_class(item, base))
                .filter(|&item| !is_nested_class(item, base))
            {
                self.spend(1)?;
                needs.extend(base.beside(item).needs());
                pending
                    .extend(self.giver(base.beside(item)).filter(|next| seen.insert(next.key())));
            }
        }
        Ok(needs)
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps as u64;
        Ok(self
            .plant
            .graph
            .limits()
            .enforce(Limit::References, self.steps, || "what objects inherit".to_owned())?)
    }
}
