//! Datasets, forms, value lists and their items.
//!
//! ODM splits an item into a definition (ItemDef) and its uses (ItemRef). ODM2 has one Item for
//! both, so a definition whose uses differ gives an Item for each use, derived from a shared Item.

use rustc_hash::FxHashMap;

use super::object::{Object, in_order, link, reference, take_filled, text, untyped};
use super::parts::{Mapper, copy_of};
use super::{attributes, terms};
use crate::syntax::{Element, Member, Value, fingerprint, reserved};

/// An `ItemRef`: what the reference says about its item, and the id of the Item that results.
struct ItemUse {
    group: usize,
    says: Value,
    item: String,
}

impl Mapper {
    pub(super) fn groups_and_items(&mut self, version: &mut Element, object: &mut Object) {
        let mut groups = version.take_where(|child| {
            ["ItemGroupDef", "FormDef", "ValueListDef"]
                .iter()
                .any(|name| child.is(name))
        });
        let definitions = version.take_each("ItemDef");
        let mut first_with_oid = FxHashMap::default();
        for definition in definitions.iter().rev() {
            first_with_oid.extend(definition.oid().map(|oid| (oid, definition)));
        }

        let mut uses: FxHashMap<String, Vec<ItemUse>> = FxHashMap::default();
        let mut slices = Vec::new();
        let mut parents = FxHashMap::default();
        for (index, group) in groups.iter_mut().enumerate() {
            let mut references = group.take_each("ItemRef");
            in_order(&mut references);
            let mut lists = Vec::new();
            for item in &mut references {
                let Some((oid, definition)) = item
                    .get("ItemOID")
                    .and_then(|oid| first_with_oid.get_key_value(oid))
                else {
                    continue;
                };
                uses.entry((*oid).to_owned()).or_default().push(ItemUse {
                    group: index,
                    says: self.usage(item),
                    item: (*oid).to_owned(),
                });
                for list in definition.each("ValueListRef") {
                    if let Some(target) = self.scope.target(list, "ValueListOID", "ValueListDef") {
                        parents
                            .entry(target.to_owned())
                            .or_insert_with(|| text(*oid, list.place));
                        lists.push(link(target, list.place));
                    }
                }
            }
            group.children.extend(references);
            slices.push(lists);
        }
        let names: FxHashMap<_, _> = first_with_oid
            .iter()
            .filter_map(|(oid, element)| Some(((*oid).to_owned(), element.get("Name")?.to_owned())))
            .collect();

        let mut used = Object::new(object.place);
        let mut alike_uses = FxHashMap::default();
        for definition in definitions {
            let oid = definition.oid().unwrap_or_default().to_owned();
            let mut item_uses = uses.get_mut(&oid).map_or(&mut [][..], Vec::as_mut_slice);
            // A second ItemDef with this OID gives an equal or a conflicting Item, but no Item for
            // each ItemRef.
            let is_repeat = alike_uses.contains_key(&oid);
            if *alike_uses
                .entry(oid)
                .or_insert_with(|| are_alike(item_uses))
            {
                let first = item_uses.len().min(1);
                item_uses = &mut item_uses[..first];
            } else if is_repeat {
                item_uses = &mut [];
            }
            self.items(definition, item_uses, &groups, object, &mut used);
        }
        let usual_type = if object.has("defineVersion") {
            "Table"
        } else {
            "Section"
        };
        let mut uses =
            FxHashMap::from_iter(uses.into_iter().map(|(oid, uses)| (oid, uses.into_iter())));
        for (group, lists) in groups.into_iter().zip(slices) {
            let item_for = |oid: &str| {
                let next_use = uses.get_mut(oid).and_then(Iterator::next);
                next_use.map_or_else(|| oid.to_owned(), |usage| usage.item)
            };
            let parent = self
                .scope
                .id_of(&group)
                .and_then(|oid| parents.get(oid))
                .cloned();
            let holder = if parent.is_some() {
                &mut used
            } else {
                &mut *object
            };
            holder.extend(
                "itemGroups",
                [self.group(group, lists, parent, &names, item_for, usual_type)],
            );
        }
        object.set(reserved::DEFINES, Value::from(used));
    }

    fn usage(&mut self, reference: &mut Element) -> Value {
        let mut usage = Object::new(reference.place);
        // It stays on the reference too, where `Yes` and `No` are kept as written.
        let mandatory = reference.filled("Mandatory");
        usage.set(
            "mandatory",
            mandatory.map(|attribute| untyped(&attribute.value, attribute.place)),
        );
        usage.attributes(reference, attributes::ITEM_REF);
        usage.extend(
            "applicableWhen",
            reference.drain("WhereClauseRef", |clause| {
                self::reference(clause, "WhereClauseOID")
            }),
        );
        usage.extend("origin", self.origins(reference));
        usage.into()
    }

    /// If all uses of an item are alike, `uses` has a single use for that item. Items that a group
    /// uses go to `used`, and the other items go to the version.
    fn items(
        &mut self,
        mut definition: Element,
        uses: &mut [ItemUse],
        groups: &[Element],
        version: &mut Object,
        used: &mut Object,
    ) {
        let (mut item, id) = self.governed(&mut definition);
        item.term("dataType", &mut definition, "DataType", terms::data_type);
        item.attributes(&mut definition, attributes::ITEM_DEF);
        for (slot, name) in [
            ("label", "Question"),
            ("label", "Prompt"),
            ("crfCompletionInstructions", "CRFCompletionInstructions"),
            ("implementationNotes", "ImplementationNotes"),
            ("cdiscNotes", "CDISCNotes"),
        ] {
            item.translated(slot, &mut definition, name);
        }
        item.set(
            "codeList",
            definition.drain_first("CodeListRef", |list| reference(list, "CodeListOID")),
        );
        if uses.iter().all(|usage| usage.says.get("method").is_none()) {
            item.set("method", reference(&mut definition, "ComputationMethodOID"));
        }
        item.extend("origin", self.origins(&mut definition));
        item.extend("rangeChecks", self.range_checks(&mut definition, &id));

        if let [first] = uses {
            return used.extend(
                "items",
                [self.scope.finish(with_usage(item, first), definition)],
            );
        }
        for usage in uses {
            usage.item = self.scope.fresh(&format!(
                "{id}.{}",
                groups[usage.group].oid().unwrap_or_default()
            ));
            let mut item_of_use =
                Object::with_oid(&usage.item, item.place).with_text("wasDerivedFrom", id.as_str());
            let copied = copy_of(&item.members, &mut self.copies).into_iter();
            item_of_use
                .members
                .extend(copied.filter(|member| &*member.key != "OID"));
            used.extend("items", [with_usage(item_of_use, usage)]);
        }
        version.extend("items", [self.scope.finish(item, definition)]);
    }

    fn group(
        &mut self,
        mut element: Element,
        value_lists: Vec<Object>,
        parent: Option<Value>,
        names: &FxHashMap<String, String>,
        mut item_for: impl FnMut(&str) -> String,
        usual_type: &str,
    ) -> Value {
        let (mut group, _) = self.governed(&mut element);
        group.set("wasDerivedFrom", parent);
        group.attributes(&mut element, attributes::ITEM_GROUP_DEF);
        group.set("observationClass", self.observation_class(&mut element));
        group = match element.name.local.as_str() {
            "FormDef" => group.with_text("type", "Form"),
            "ValueListDef" => group.with_text("type", "ValueList"),
            _ if element.get("Type").is_none() => group.with_text("type", usual_type),
            _ => {
                group.term("type", &mut element, "Type", terms::group_type);
                group
            }
        };

        let (mut keys, mut by_name) = (Vec::new(), FxHashMap::default());
        for reference in element
            .children
            .iter_mut()
            .filter(|child| child.is("ItemRef"))
        {
            let Some(attribute) = reference.filled("ItemOID") else {
                continue;
            };
            let oid = attribute.value.trim();
            let (item, place, name) = (item_for(oid), attribute.place, names.get(oid));
            group.extend("items", [link(&item, place)]);
            if self.scope.find(oid, &["ItemDef"]).is_none() {
                // The link made above already dangles, and one finding is enough.
                reference.take("ItemOID");
                continue;
            }
            if let Some(key) = reference.filled("KeySequence") {
                keys.push((
                    key.value.trim().parse().unwrap_or(i64::MAX),
                    text(&item, key.place),
                ));
            }
            by_name.extend(name.map(|name| (name.as_str(), item)));
        }
        keys.sort_by_key(|(sequence, _)| *sequence);
        group.extend("keySequence", keys.into_iter().map(|(_, key)| key));
        if !group.has("keySequence")
            && let Some(listed) = element.attribute("DomainKeys")
        {
            for name in listed
                .value
                .split([' ', ','])
                .filter(|name| !name.is_empty())
            {
                let key = by_name.get(name).map_or(name, String::as_str);
                group.extend("keySequence", [text(key, listed.place)]);
            }
        }
        let mut nested: Vec<_> = element.each("ItemGroupRef").cloned().collect();
        in_order(&mut nested);
        let nested = nested.iter().filter_map(|reference| {
            Some(link(
                self.scope
                    .target(reference, "ItemGroupOID", "ItemGroupDef")?,
                reference.place,
            ))
        });
        group.extend("slices", nested.chain(value_lists));
        self.scope.finish(group, element)
    }

    fn observation_class(&self, group: &mut Element) -> Option<Value> {
        if let Some(name) = take_filled(group, "Class") {
            return Some(
                Object::new(name.place)
                    .with("name", Value::from(name))
                    .into(),
            );
        }
        group.drain_first("Class", |element| {
            let mut class = Object::new(element.place);
            class.texts(element, &[("name", "Name")]);
            for mut child in element.take_each("SubClass") {
                let mut subclass = Object::new(child.place);
                subclass.texts(
                    &mut child,
                    &[("name", "Name"), ("parentClass", "ParentClass")],
                );
                class.extend("subClasses", [self.scope.finish(subclass, child)]);
            }
            Some(class.into())
        })
    }
}

fn are_alike(uses: &[ItemUse]) -> bool {
    uses.windows(2)
        .all(|pair| fingerprint(&pair[0].says) == fingerprint(&pair[1].says))
}

fn with_usage(mut item: Object, usage: &ItemUse) -> Object {
    for Member { key, value, .. } in usage.says.members() {
        if value.is_list() {
            item.extend(key, value.items().iter().cloned())
        } else {
            item.set(key, value.clone())
        }
    }
    item
}
