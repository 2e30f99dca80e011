//! Works out each class's slots from `is_a`, mixins, attributes and `slot_usage`.

use std::sync::Arc;

use super::linkml::{Definition, Definitions};
use super::{Class, ClassId, Datatype, Range, Slot, concrete};
use crate::Result;
use crate::base::wording::quoted;

const TRANSLATED_TEXT: &str = "TranslatedText";

/// What is said about one slot of one class, the nearest statement first.
#[derive(Clone)]
struct SlotDefinitions<'a> {
    name: &'a str,
    defined_in: ClassId,
    /// The first definition of the name, which fixes the property's IRI.
    original: Definition<'a>,
    statements: Vec<Definition<'a>>,
}

pub(super) fn classes(definitions: &Definitions<'_>) -> Result<Vec<Class>> {
    let mut classes =
        definitions.classes.iter().map(|class| bare_class(class, definitions)).collect::<Result<Vec<_>>>()?;
    for index in 0..classes.len() {
        classes[index].lineage = lineage(&classes, ClassId(index), definitions)?;
    }
    let layers = classes.iter().map(|class| slot_layers(class, definitions)).collect::<Result<Vec<_>>>()?;
    let identified: Vec<bool> =
        layers.iter().map(|slots| slots.iter().any(|slot| slot.flag("identifier") || slot.flag("key"))).collect();
    // Ancestors come first, so that a slot that is inherited unchanged is built once and shared.
    let mut order: Vec<_> = (0..classes.len()).collect();
    order.sort_by_key(|index| classes[*index].lineage.len());
    for index in order {
        let build = |layers: &SlotDefinitions<'_>| {
            let shared = classes[layers.defined_in.0].slots.iter().find(|slot| slot.name == layers.key());
            shared.cloned().map_or_else(|| slot(layers, &classes, &identified, definitions).map(Arc::new), Ok)
        };
        classes[index].slots = layers[index].iter().map(build).collect::<Result<_>>()?;
    }
    Ok(classes)
}

fn bare_class(class: &Definition<'_>, definitions: &Definitions<'_>) -> Result<Class> {
    let parent = |name| match definitions.range(name, class)? {
        Range::Class(id) => Ok(id),
        _ => Err(class.error(format!("its parent {} is not a class", quoted(name)))),
    };
    Ok(Class {
        name: class.name.to_owned(),
        iri: class.iri("class_uri", &class.name.replace(' ', ""))?,
        title: class.body.text("title").map(str::to_owned),
        is_concrete: class.flag("abstract") != Some(true) && class.flag("mixin") != Some(true),
        parents: class.names("is_a").chain(class.names("mixins")).map(parent).collect::<Result<_>>()?,
        lineage: Vec::new(),
        slots: Vec::new(),
        mappings: class.mappings()?,
    })
}

/// Each class stands before all of its ancestors, and, as in LinkML, mixins before the `is_a` parent.
fn lineage(classes: &[Class], class: ClassId, definitions: &Definitions<'_>) -> Result<Vec<ClassId>> {
    let mut finished = Vec::new();
    let mut path = vec![(class, 0)];
    while let Some((current, next)) = path.pop() {
        let Some(parent) = classes[current.0].parents.get(next).copied() else {
            finished.push(current);
            continue;
        };
        path.push((current, next + 1));
        if path.iter().any(|(open, _)| *open == parent) {
            return Err(definitions.classes[parent.0].error("the class inherits from itself"));
        }
        if !finished.contains(&parent) {
            path.push((parent, 0));
        }
    }
    finished.reverse();
    Ok(finished)
}

fn slot_layers<'a>(class: &Class, definitions: &Definitions<'a>) -> Result<Vec<SlotDefinitions<'a>>> {
    let mut slots: Vec<SlotDefinitions<'a>> = Vec::new();
    for &defined_in in class.lineage.iter().rev() {
        let ancestor = &definitions.classes[defined_in.0];
        let shared = ancestor.names("slots").map(|name| {
            definitions
                .slots
                .get(name)
                .copied()
                .ok_or_else(|| ancestor.error(format!("there is no slot {}", quoted(name))))
        });
        for definition in shared.chain(ancestor.children("attributes").map(Ok)) {
            let definition = definition?;
            let parent = |slot: &Definition<'a>| definitions.slots.get(slot.body.text("is_a")?).copied();
            let statements =
                std::iter::successors(Some(definition), parent).take(definitions.slots.len() + 1).collect();
            match slots.iter_mut().find(|slot| slot.name == definition.name) {
                Some(slot) => (slot.defined_in, slot.statements) = (defined_in, statements),
                None => {
                    slots.push(SlotDefinitions { name: definition.name, defined_in, original: definition, statements })
                }
            }
        }
        for usage in ancestor.children("slot_usage") {
            // A mixin may refine a slot that only its users have.
            if let Some(slot) = slots.iter_mut().find(|slot| slot.name == usage.name) {
                slot.defined_in = defined_in;
                slot.statements.insert(0, usage);
            } else if definitions.classes[defined_in.0].flag("mixin") != Some(true) {
                return Err(usage.error(format!("{} has no such slot for slot_usage to refine", ancestor.name)));
            }
        }
    }
    Ok(slots)
}

impl<'a> SlotDefinitions<'a> {
    fn stating(&self, key: &str) -> Option<&Definition<'a>> {
        self.statements.iter().find(|statement| statement.body.get(key).is_some())
    }

    fn text(&self, key: &str) -> Option<&'a str> {
        self.statements.iter().find_map(|statement| statement.body.text(key))
    }

    fn flag(&self, key: &str) -> bool {
        self.statements.iter().find_map(|statement| statement.flag(key)).unwrap_or(false)
    }

    fn count(&self, key: &str) -> Result<Option<usize>> {
        let Some(statement) = self.stating(key).or_else(|| self.stating("exact_cardinality")) else { return Ok(None) };
        let text = statement.body.text(key).or_else(|| statement.body.text("exact_cardinality")).unwrap_or_default();
        text.parse().map(Some).map_err(|_| statement.error(format!("{key} must be a count, not {}", quoted(text))))
    }

    /// The slot's key in JSON.
    fn key(&self) -> String {
        self.text("alias").unwrap_or(self.name).replace(' ', "_")
    }

    fn ranges(&self, definitions: &Definitions<'_>) -> Result<Vec<Range>> {
        for statement in &self.statements {
            let union = statement.body.each("any_of").iter().filter_map(|option| option.text("range"));
            let mut names: Vec<_> = union.collect();
            if names.is_empty() {
                names.extend(statement.body.text("range"));
            }
            if !names.is_empty() {
                return names.into_iter().map(|name| definitions.range(name, statement)).collect();
            }
        }
        let default = self.original.file.document.root.text("default_range").unwrap_or("string");
        Ok(vec![definitions.range(default, &self.original)?])
    }
}

fn slot(
    layers: &SlotDefinitions<'_>,
    classes: &[Class],
    identified: &[bool],
    definitions: &Definitions<'_>,
) -> Result<Slot> {
    let name = layers.key();
    let ranges = layers.ranges(definitions)?;
    let declared = || ranges.iter().filter_map(|range| if let Range::Class(id) = range { Some(*id) } else { None });
    let translated = declared()
        .find(|id| classes[id.0].name == TRANSLATED_TEXT)
        .filter(|_| ranges.contains(&Range::Literal(Datatype::String)));
    let mut allowed = Vec::new();
    for class in declared().filter(|id| Some(*id) != translated).flat_map(|id| concrete(classes, id)) {
        if !allowed.contains(&class) {
            allowed.push(class);
        }
    }
    let multivalued = layers.flag("multivalued");
    let is_identifier = layers.flag("identifier") || layers.flag("key");
    let required = if layers.stating("required").is_some() { layers.flag("required") } else { is_identifier };
    let nearest = layers.statements.first().unwrap_or(&layers.original);
    Ok(Slot {
        iri: layers.stating("slot_uri").unwrap_or(&layers.original).iri("slot_uri", &name)?,
        name,
        title: layers.text("title").map(str::to_owned),
        defined_in: layers.defined_in,
        is_identifier,
        multivalued,
        min: layers.count("minimum_cardinality")?.unwrap_or(0).max(usize::from(required)),
        max: if multivalued { layers.count("maximum_cardinality")? } else { Some(1) },
        inlined: layers.flag("inlined") || layers.flag("inlined_as_list") || allowed.iter().all(|id| !identified[id.0]),
        classes: allowed,
        translated,
        ranges,
        mappings: nearest.mappings()?,
    })
}
