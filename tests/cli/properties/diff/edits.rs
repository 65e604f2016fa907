//! Editing any node of a document, and writing it in many forms.

use proptest::prelude::*;
use proptest::sample::{Index, select};

const NAMES: [&str; 7] =
    ["Extra", "Value", "Description", "Attribute", "InternalElement", "Name", "text"];
const NAMESPACES: [&str; 3] = ["", "urn:vendor", "urn:other"];
const TEXTS: [&str; 6] = ["", " ", "x", "36", "a  b", "7df20898-db17-4e5c-b502-635e8f7ee118"];

/// A namespace and a local name.
type Name = (String, String);

#[derive(Debug, Clone, PartialEq)]
pub struct Element {
    name: Name,
    attributes: Vec<(Name, String)>,
    children: Vec<Node>,
}

#[derive(Debug, Clone, PartialEq)]
enum Node {
    Element(Element),
    Text(String),
    Markup(String),
}

/// Line breaks between elements are left out.
pub fn parse(text: &str) -> Element {
    fn name(namespace: Option<&str>, local: &str) -> Name {
        (namespace.unwrap_or_default().to_owned(), local.to_owned())
    }
    fn element(node: roxmltree::Node) -> Element {
        let child = |child: roxmltree::Node| match (child.pi(), child.text()) {
            _ if child.is_element() => Some(Node::Element(element(child))),
            (Some(pi), _) => Some(Node::Markup(format!("<?{} {}?>", pi.target, pi.value?))),
            (_, text) if child.is_comment() => Some(Node::Markup(format!("<!--{}-->", text?))),
            (_, Some("\n")) => None,
            (_, text) => Some(Node::Text(text?.to_owned())),
        };
        Element {
            name: name(node.tag_name().namespace(), node.tag_name().name()),
            attributes: node
                .attributes()
                .map(|found| (name(found.namespace(), found.name()), found.value().to_owned()))
                .collect(),
            children: node.children().filter_map(child).collect(),
        }
    }
    element(roxmltree::Document::parse(text).unwrap().root_element())
}

#[derive(Debug, Clone, Copy)]
enum Action {
    Rename,
    ChangeNamespace,
    AddAttribute,
    RemoveAttribute,
    RenameAttribute,
    ChangeAttributeNamespace,
    SetAttribute,
    PadAttribute,
    SetText,
    InsertText,
    InsertComment,
    InsertEmptyElement,
    RemoveChild,
    RepeatChild,
    SwapChildren,
    LiftGrandchild,
}

const ACTIONS: [Action; 16] = {
    use Action::*;
    [
        Rename,
        ChangeNamespace,
        AddAttribute,
        RemoveAttribute,
        RenameAttribute,
        ChangeAttributeNamespace,
        SetAttribute,
        PadAttribute,
        SetText,
        InsertText,
        InsertComment,
        InsertEmptyElement,
        RemoveChild,
        RepeatChild,
        SwapChildren,
        LiftGrandchild,
    ]
};

#[derive(Debug, Clone)]
pub struct Edit {
    action: Action,
    element: Index,
    place: Index,
    choice: Index,
}

impl Edit {
    pub fn any() -> impl Strategy<Value = Self> {
        (select(&ACTIONS[..]), any::<[Index; 3]>())
            .prop_map(|(action, [element, place, choice])| Self { action, element, place, choice })
    }

    pub fn apply(&self, root: &mut Element) {
        let mut ways = Vec::new();
        self.find(root, &mut Vec::new(), &mut ways);
        if ways.is_empty() {
            return;
        }
        let mut element = root;
        for &step in self.element.get(&ways) {
            let Node::Element(child) = &mut element.children[step] else { unreachable!() };
            element = child;
        }
        self.change(element);
    }

    /// The ways to the elements that the action can be done to.
    fn find(&self, element: &Element, way: &mut Vec<usize>, ways: &mut Vec<Vec<usize>>) {
        use Action::*;
        let fits = match self.action {
            Rename | ChangeNamespace => !way.is_empty(),
            RemoveAttribute
            | RenameAttribute
            | ChangeAttributeNamespace
            | SetAttribute
            | PadAttribute => !element.attributes.is_empty(),
            SetText => !element.children.iter().any(|child| matches!(child, Node::Element(_))),
            RemoveChild | RepeatChild | LiftGrandchild => !element.children.is_empty(),
            SwapChildren => element.children.len() > 1,
            AddAttribute | InsertText | InsertComment | InsertEmptyElement => true,
        };
        if fits {
            ways.push(way.clone());
        }
        for (step, child) in element.children.iter().enumerate() {
            if let Node::Element(child) = child {
                way.push(step);
                self.find(child, way, ways);
                way.pop();
            }
        }
    }

    fn change(&self, element: &mut Element) {
        let Element { name, attributes, children } = element;
        let pick = |words: &[&str]| (*self.choice.get(words)).to_owned();
        let attribute = self.place.index(attributes.len().max(1));
        let child = self.place.index(children.len().max(1));
        let gap = self.place.index(children.len() + 1);
        match self.action {
            Action::Rename => name.1 = pick(&NAMES),
            Action::ChangeNamespace => name.0 = pick(&NAMESPACES),
            Action::AddAttribute => {
                attributes.push(((String::new(), pick(&NAMES)), self.place.get(&TEXTS).to_string()))
            }
            Action::RemoveAttribute => _ = attributes.remove(attribute),
            Action::RenameAttribute => attributes[attribute].0.1 = pick(&NAMES),
            Action::ChangeAttributeNamespace => attributes[attribute].0.0 = pick(&NAMESPACES),
            Action::SetAttribute => attributes[attribute].1 = pick(&TEXTS),
            Action::PadAttribute => attributes[attribute].1.push(' '),
            Action::SetText => *children = vec![Node::Text(pick(&TEXTS))],
            Action::InsertText => children.insert(gap, Node::Text(pick(&[" ", "x"]))),
            Action::InsertComment => {
                children.insert(gap, Node::Markup(pick(&["<!--new-->", "<?new it?>"])))
            }
            Action::InsertEmptyElement => {
                let name = (name.0.clone(), pick(&NAMES));
                let empty = Element { name, attributes: Vec::new(), children: Vec::new() };
                children.insert(gap, Node::Element(empty));
            }
            Action::RemoveChild => _ = children.remove(child),
            Action::RepeatChild => children.push(children[child].clone()),
            Action::SwapChildren => {
                let other = (child + 1 + self.choice.index(children.len() - 1)) % children.len();
                children.swap(child, other);
            }
            Action::LiftGrandchild => {
                if let Node::Element(parent) = &mut children[child]
                    && let Some(lifted) = parent.children.pop()
                {
                    children.insert(child + 1, lifted);
                }
            }
        }
        let mut seen = std::collections::HashSet::new();
        attributes.retain(|(name, _)| seen.insert(name.clone()));
    }
}

/// None of this changes what a document says.
#[derive(Debug, Clone, Default)]
pub struct Style {
    indents: bool,
    has_prefixes: bool,
    reverses_attributes: bool,
    has_references: bool,
    has_cdata: bool,
    has_returns: bool,
    is_wide: bool,
    is_later: bool,
}

impl Style {
    pub fn any() -> impl Strategy<Value = Self> {
        any::<[bool; 8]>().prop_map(|flags| Self {
            indents: flags[0],
            has_prefixes: flags[1],
            reverses_attributes: flags[2],
            has_references: flags[3],
            has_cdata: flags[4],
            has_returns: flags[5],
            is_wide: flags[6],
            is_later: flags[7],
        })
    }

    pub fn write(&self, root: &Element) -> String {
        let time = if self.is_later { "2026-02-02T00:00:00Z" } else { "2026-01-01T00:00:00Z" };
        let text = self.element(root, 0).replace("$TIME", time);
        // The mark keeps two texts apart whose bytes differ.
        let text = if self.is_wide { format!("\u{feff}{text}") } else { text };
        if self.has_returns { text.replace('\n', "\r\n") } else { text }
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        if self.is_wide {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else {
            text.into()
        }
    }

    fn escaped(&self, text: &str) -> String {
        if self.has_references { text.replace('e', "&#101;") } else { text.to_owned() }
    }

    fn element(&self, element: &Element, depth: usize) -> String {
        let (namespace, local) = &element.name;
        let (tag, declaration) = if self.has_prefixes && !namespace.is_empty() {
            (format!("p:{local}"), format!(" xmlns:p='{namespace}'"))
        } else {
            (local.clone(), format!(" xmlns=\"{namespace}\""))
        };
        let mut attributes = Vec::new();
        for (index, ((namespace, local), value)) in element.attributes.iter().enumerate() {
            let value = self.escaped(value);
            attributes.push(match namespace.as_str() {
                "" => format!(" {local}=\"{value}\""),
                _ => format!(" xmlns:a{index}=\"{namespace}\" a{index}:{local}=\"{value}\""),
            });
        }
        if self.reverses_attributes {
            attributes.reverse();
        }
        let children = &element.children;
        let holds_elements = children.iter().any(|child| matches!(child, Node::Element(_)))
            && !children.iter().any(|child| matches!(child, Node::Text(_)));
        let indent = if self.indents && holds_elements {
            format!("\n{}", " ".repeat(depth))
        } else {
            String::new()
        };
        let mut text = format!("<{tag}{declaration}{}>{indent}", attributes.concat());
        for child in children {
            text += &match child {
                Node::Element(child) => self.element(child, depth + 1),
                Node::Text(data) if self.has_cdata => format!("<![CDATA[{data}]]>"),
                Node::Text(data) => self.escaped(data),
                Node::Markup(markup) => markup.clone(),
            };
            text += &indent;
        }
        text + &format!("</{tag}>")
    }
}
