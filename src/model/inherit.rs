//! Works out each class's slots from `is_a`, mixins, attributes and `slot_usage`.

use std::borrow::Cow;
use std::sync::Arc;

use super::condition::{self, Condition, OPERATORS, TESTS};
use super::definitions::{Definition, Definitions, camel_case, underscored};
use super::{Class, ClassId, Datatype, Range, Slot, concrete};
use crate::base::{Result, quoted};

const TRANSLATED_TEXT: &str = "TranslatedText";

/// What is said about one slot of one class, the nearest statement first.
struct SlotDefinitions<'a> {
    /// With underscores for spaces.
    name: Cow<'a, str>,
    defined_in: ClassId,
    /// The first definition of the name, which fixes the property's IRI.
    original: Definition<'a>,
    /// Any `slot_usage`, then the slot's definition, then the slots that it inherits from.
    statements: Vec<Definition<'a>>,
    /// How many of those are about this slot itself. Its alias, IRI and title are not inherited.
    uninherited: usize,
}

pub(super) fn classes(definitions: &Definitions<'_>) -> Result<Vec<Class>> {
    let mut classes = definitions
        .classes
        .iter()
        .map(|class| bare_class(class, definitions))
        .collect::<Result<Vec<_>>>()?;
    for index in 0..classes.len() {
        classes[index].lineage = lineage(&classes, ClassId(index), definitions)?;
    }
    let layers = classes
        .iter()
        .map(|class| slot_layers(class, definitions))
        .collect::<Result<Vec<_>>>()?;
    let identified: Vec<bool> = layers
        .iter()
        .map(|slots| {
            slots
                .iter()
                .any(|slot| slot.flag("identifier") || slot.flag("key"))
        })
        .collect();
    // Ancestors come first, so that a slot that is inherited unchanged is built once and shared.
    let mut order: Vec<_> = (0..classes.len()).collect();
    order.sort_by_key(|index| classes[*index].lineage.len());
    for index in order {
        let build = |layers: &SlotDefinitions<'_>| {
            let shared = classes[layers.defined_in.0]
                .slots
                .iter()
                .find(|slot| slot.name == layers.key());
            shared.cloned().map_or_else(
                || slot(layers, &classes, &identified, definitions).map(Arc::new),
                Ok,
            )
        };
        let conditions = definitions.class_conditions(ClassId(index))?;
        classes[index].slots = layers[index].iter().map(build).collect::<Result<_>>()?;
        classes[index].conditions = conditions;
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
        iri: class.iri("class_uri", &camel_case(class.name))?,
        title: class.body.text("title").map(str::to_owned),
        is_concrete: class.flag("abstract") != Some(true) && class.flag("mixin") != Some(true),
        parents: class
            .names("is_a")
            .chain(class.names("mixins"))
            .map(parent)
            .collect::<Result<_>>()?,
        lineage: Vec::new(),
        slots: Vec::new(),
        conditions: Vec::new(),
        mappings: class.mappings()?,
    })
}

/// Each class stands before all of its ancestors, and, as in LinkML, mixins before the `is_a`
/// parent.
fn lineage(
    classes: &[Class],
    class: ClassId,
    definitions: &Definitions<'_>,
) -> Result<Vec<ClassId>> {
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

fn slot_layers<'a>(
    class: &Class,
    definitions: &Definitions<'a>,
) -> Result<Vec<SlotDefinitions<'a>>> {
    let mut slots: Vec<SlotDefinitions<'a>> = Vec::new();
    for &defined_in in class.lineage.iter().rev() {
        let ancestor = &definitions.classes[defined_in.0];
        let shared = ancestor.names("slots").map(|name| {
            definitions
                .slot(name)
                .ok_or_else(|| ancestor.error(format!("there is no slot {}", quoted(name))))
        });
        for definition in shared.chain(ancestor.children("attributes").map(Ok)) {
            let definition = definition?;
            let (name, statements) = (
                underscored(definition.name),
                slot_lineage(definition, definitions),
            );
            match slots.iter_mut().find(|slot| slot.name == name) {
                Some(slot) => {
                    (slot.defined_in, slot.statements, slot.uninherited) =
                        (defined_in, statements, 1)
                }
                None => slots.push(SlotDefinitions {
                    name,
                    defined_in,
                    original: definition,
                    statements,
                    uninherited: 1,
                }),
            }
        }
        for usage in ancestor.children("slot_usage") {
            // A mixin may refine a slot that only its users have.
            if let Some(slot) = slots
                .iter_mut()
                .find(|slot| slot.name == underscored(usage.name))
            {
                slot.defined_in = defined_in;
                slot.statements.insert(0, usage);
                slot.uninherited += 1;
            } else if definitions.classes[defined_in.0].flag("mixin") != Some(true) {
                return Err(usage.error(format!(
                    "{} has no such slot for slot_usage to refine",
                    ancestor.name
                )));
            }
        }
    }
    Ok(slots)
}

/// A slot, then the slots that it inherits from, the nearest first. As in LinkML, mixins come
/// before the `is_a` parent.
fn slot_lineage<'a>(slot: Definition<'a>, definitions: &Definitions<'a>) -> Vec<Definition<'a>> {
    let mut lineage = vec![slot];
    let mut next = 0;
    while let Some(&child) = lineage.get(next) {
        for parent in child
            .names("mixins")
            .chain(child.names("is_a"))
            .filter_map(|name| definitions.slot(name))
        {
            if lineage
                .iter()
                .all(|known| !std::ptr::eq(known.body, parent.body))
            {
                lineage.push(parent);
            }
        }
        next += 1;
    }
    lineage
}

impl<'a> SlotDefinitions<'a> {
    fn stating_itself(&self, key: &str) -> Option<&Definition<'a>> {
        self.statements[..self.uninherited]
            .iter()
            .find(|statement| statement.body.get(key).is_some())
    }

    fn stating(&self, key: &str) -> Option<&Definition<'a>> {
        self.statements
            .iter()
            .find(|statement| statement.body.get(key).is_some())
    }

    fn own_text(&self, key: &str) -> Option<&'a str> {
        self.stating_itself(key)?.body.text(key)
    }

    fn flag(&self, key: &str) -> bool {
        self.statements
            .iter()
            .find_map(|statement| statement.flag(key))
            .unwrap_or(false)
    }

    fn count(&self, key: &str) -> Result<Option<usize>> {
        let Some(statement) = self.stating(key).or(self.stating("exact_cardinality")) else {
            return Ok(None);
        };
        let text = statement
            .body
            .text(key)
            .or(statement.body.text("exact_cardinality"))
            .unwrap_or_default();
        text.parse()
            .map(Some)
            .map_err(|_| statement.error(format!("{key} must be a count, not {}", quoted(text))))
    }

    /// The slot's key in JSON.
    fn key(&self) -> String {
        underscored(self.own_text("alias").unwrap_or(&self.name)).into_owned()
    }

    /// The names of the ranges that values may be in, each with the statement that gives the range.
    fn range_names(&self) -> Vec<(&'a str, Definition<'a>)> {
        let mut names = Vec::new();
        for statement in &self.statements {
            let is_whole = options_ranges(statement, &mut names);
            if !is_whole {
                names.extend(statement.body.text("range").map(|name| (name, *statement)));
            }
            if is_whole || statement.body.get("range").is_some() {
                return names;
            }
        }
        names.push((
            self.original
                .file
                .root()
                .body
                .text("default_range")
                .unwrap_or("string"),
            self.original,
        ));
        names
    }

    /// Empty if the slot takes anything.
    fn ranges(&self, definitions: &Definitions<'_>) -> Result<Vec<Range>> {
        let mut ranges = Vec::new();
        for (name, statement) in self.range_names() {
            let range = definitions.range(name, &statement)?;
            if !ranges.contains(&range) {
                ranges.push(range);
            }
        }
        if ranges.iter().any(|range| definitions.is_any(*range)) {
            ranges.clear();
        }
        Ok(ranges)
    }

    fn conditions(&self, definitions: &Definitions<'_>) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        if self.original.file.is_built_in {
            return Ok(conditions);
        }
        if let [(only, _)] = self.range_names()[..] {
            conditions.extend(definitions.type_conditions(only));
        }
        for key in TESTS {
            // A `slot_usage` can narrow a slot's limits but not widen them. For any other key, the
            // `slot_usage` replaces the slot's value.
            let limits = if key.ends_with("_value") {
                self.uninherited
            } else {
                0
            };
            for statement in self
                .stating(key)
                .into_iter()
                .chain(&self.statements[..limits])
            {
                if let Some(condition) = condition::test(statement, key)
                    && !conditions.contains(&condition)
                {
                    conditions.push(condition);
                }
            }
        }
        for operator in OPERATORS {
            let Some(statement) = self.stating_itself(operator.0) else {
                continue;
            };
            conditions.extend(
                definitions
                    .combined(statement, operator)?
                    .filter(|combined| !combined.is_union_of_ranges()),
            );
        }
        Ok(conditions)
    }
}

/// Adds the ranges that an element's options give. Returns whether every value must be in one of
/// those ranges.
fn options_ranges<'a>(
    element: &Definition<'a>,
    names: &mut Vec<(&'a str, Definition<'a>)>,
) -> bool {
    let mut add = |option: Definition<'a>| {
        let pushed = option
            .body
            .text("range")
            .map(|name| names.push((name, option)));
        pushed.is_some() || options_ranges(&option, names)
    };
    let mut is_whole = false;
    for key in ["any_of", "exactly_one_of", "all_of"] {
        let have_ranges: Vec<bool> = element.options(key).map(&mut add).collect();
        is_whole |=
            have_ranges.contains(&true) && (key == "all_of" || !have_ranges.contains(&false));
    }
    is_whole
}

fn slot(
    layers: &SlotDefinitions<'_>,
    classes: &[Class],
    identified: &[bool],
    definitions: &Definitions<'_>,
) -> Result<Slot> {
    let name = layers.key();
    let ranges = layers.ranges(definitions)?;
    let (mut translated, mut allowed) = (None, Vec::new());
    let takes_text = ranges.contains(&Range::Literal(Datatype::String));
    for range in &ranges {
        match *range {
            Range::Class(id) if takes_text && classes[id.0].name == TRANSLATED_TEXT => {
                translated = Some(id)
            }
            Range::Class(id) => {
                for class in concrete(classes, id) {
                    if !allowed.contains(&class) {
                        allowed.push(class);
                    }
                }
            }
            _ => {}
        }
    }
    let multivalued = layers.flag("multivalued");
    let is_identifier = layers.flag("identifier") || layers.flag("key");
    let required = if layers.stating("required").is_some() {
        layers.flag("required")
    } else {
        is_identifier
    };
    let nearest = layers.statements.first().unwrap_or(&layers.original);
    Ok(Slot {
        iri: layers
            .stating_itself("slot_uri")
            .unwrap_or(&layers.original)
            .iri("slot_uri", &layers.name)?,
        schema_name: (name != layers.name).then(|| layers.name.to_string()),
        name,
        title: layers.own_text("title").map(str::to_owned),
        defined_in: layers.defined_in,
        is_identifier,
        is_key: is_identifier && !layers.flag("identifier"),
        multivalued,
        required,
        is_dictionary: multivalued
            && layers.flag("inlined")
            && !layers.flag("inlined_as_list")
            && allowed.iter().any(|id| identified[id.0]),
        conditions: layers.conditions(definitions)?,
        min: layers
            .count("minimum_cardinality")?
            .unwrap_or(0)
            .max(usize::from(required)),
        max: if multivalued {
            layers.count("maximum_cardinality")?
        } else {
            Some(1)
        },
        inlined: layers.flag("inlined")
            || layers.flag("inlined_as_list")
            || allowed.iter().all(|id| !identified[id.0]),
        classes: allowed,
        translated,
        ranges,
        mappings: nearest.mappings()?,
    })
}
