//! Code lists, methods, conditions, comments, standards, documents, analyses, and people.

use super::element::Element;
use super::object::{Object, in_order, link, text};
use super::parts::Mapper;
use super::rest::typed_link;
use super::scope::class_of;
use super::{attributes, terms};
use crate::syntax::{Value, reserved};

/// An object that ODM2 has a class but no slot for, under the IRI of its element's name.
pub(super) type UnslottedObject = (String, Value);

fn stating(class: &str, object: Object) -> Object {
    let place = object.place;
    object.with(reserved::TYPE, text(class, place))
}

impl Mapper {
    pub(super) fn leaves(&mut self, version: &mut Element, object: &mut Object) {
        let of_groups = version
            .children
            .iter_mut()
            .filter(|child| child.is("ItemGroupDef"))
            .flat_map(|group| group.take_each("leaf"));
        for mut leaf in of_groups
            .collect::<Vec<_>>()
            .into_iter()
            .chain(version.take_each("leaf"))
        {
            let (mut document, id) = self.header(&mut leaf);
            let mut content = Object::new(leaf.place).with("leafID", text(&id, leaf.place));
            content.texts(&mut leaf, &[("href", "href"), ("title", "title")]);
            document.members.extend(content.members.iter().cloned());
            self.leaves.insert(id, content);
            object.extend("resources", [self.scope.finish(document, leaf)]);
        }
    }

    pub(super) fn standards(&mut self, version: &mut Element, object: &mut Object) {
        for mut element in version
            .drain("Standards", |all| Some(all.take_each("Standard")))
            .into_iter()
            .flatten()
        {
            let (mut standard, _) = self.header(&mut element);
            name_standard(&mut standard, &mut element, "Name");
            standard.texts(&mut element, &[("type", "Type"), ("version", "Version")]);
            standard.term(
                "publishingSet",
                &mut element,
                "PublishingSet",
                terms::publishing_set,
            );
            standard.term("status", &mut element, "Status", terms::standard_status);
            object.extend("standards", [self.scope.finish(standard, element)]);
        }
        // Before Define-XML 2.1 a file had one standard.
        if let Some(place) = version.attribute("StandardName").map(|name| name.place) {
            let mut standard = Object::with_oid(&self.scope.fresh("STD"), place);
            name_standard(&mut standard, version, "StandardName");
            standard.texts(version, &[("version", "StandardVersion")]);
            object.extend("standards", [standard]);
        }
    }

    pub(super) fn code_lists(&mut self, version: &mut Element, object: &mut Object) {
        let mut dictionaries = rustc_hash::FxHashSet::default();
        for mut element in version.take_each("CodeList") {
            let (mut list, id) = self.governed(&mut element);
            list.term("dataType", &mut element, "DataType", terms::data_type);
            list.attributes(&mut element, attributes::CODE_LIST);
            let mut items: Vec<_> = element
                .children
                .extract_if(.., |child| {
                    child.is("CodeListItem") || child.is("EnumeratedItem")
                })
                .collect();
            in_order(&mut items, "OrderNumber");
            list.extend(
                "codeListItems",
                items.into_iter().map(|item| self.term(item)),
            );

            // ODM 2.0 names a dictionary with a Coding that has no code.
            let names = [
                ("ExternalCodeList", "Dictionary", "Version"),
                ("Coding", "SystemName", "SystemVersion"),
            ];
            let external = names.into_iter().find_map(|(child, name, version)| {
                element.drain_first(child, |external| {
                    let mut about = Object::new(external.place);
                    about.texts(
                        external,
                        &[("name", name), ("version", version), ("href", "href")],
                    );
                    (!about.members.is_empty()).then_some(about)
                })
            });
            if let Some(about) = external {
                let with_id = |oid: String| Object {
                    members: [
                        Object::with_oid(&oid, about.place).members,
                        about.members.clone(),
                    ]
                    .concat(),
                    ..about
                };
                list.set(
                    "externalCodeList",
                    Value::from(with_id(self.scope.fresh(&format!("{id}.EXT")))),
                );
                let content = crate::syntax::fingerprint(&about.clone().into());
                if dictionaries.insert(content) {
                    object.extend(
                        "dictionaries",
                        [with_id(self.scope.fresh(&format!("DICT.{id}")))],
                    );
                }
            }
            object.extend("codeLists", [self.scope.finish(list, element)]);
        }
    }

    fn term(&self, mut element: Element) -> Value {
        let mut term = Object::new(element.place);
        term.attributes(&mut element, attributes::TERM);
        term.translated("description", &mut element, "Description");
        term.set("coding", self.codings(&mut element, 1).pop());
        // A decode in ODM2 is one text. The element stays if it says more: a language, or other
        // translations.
        let decode = element.drain_first("Decode", |decode| {
            let english = decode.children.iter().position(|translation| {
                translation
                    .get("lang")
                    .is_some_and(|language| language.starts_with("en"))
            });
            let chosen = decode
                .children
                .get(english.unwrap_or(0))
                .filter(|translation| translation.is("TranslatedText"))?;
            let value = text(chosen.text().trim(), chosen.place);
            if decode.children.len() == 1
                && chosen.attributes.is_empty()
                && chosen.children.is_empty()
            {
                decode.children.clear();
            }
            Some(value)
        });
        self.scope.finish(term.with("decode", decode), element)
    }

    pub(super) fn methods(&mut self, version: &mut Element, object: &mut Object) {
        for mut element in version
            .take_each("MethodDef")
            .into_iter()
            .chain(version.take_each("ComputationMethod"))
        {
            let (mut method, id) = self.governed(&mut element);
            if !method.has("description") && !element.text().trim().is_empty() {
                method.set(
                    "description",
                    text(element.take_text().trim(), element.place),
                );
            }
            method.term("type", &mut element, "Type", terms::method_type);
            method.extend(
                "expressions",
                self.expressions(&mut element, "FormalExpression", &id),
            );
            method.extend("documents", self.documents(&mut element));
            object.extend("methods", [self.scope.finish(method, element)]);
        }
    }

    pub(super) fn conditions(&mut self, version: &mut Element, object: &mut Object) {
        for mut element in version.take_each("ConditionDef") {
            let (mut condition, id) = self.governed(&mut element);
            condition.extend(
                "expressions",
                self.expressions(&mut element, "FormalExpression", &id),
            );
            object.extend("conditions", [self.scope.finish(condition, element)]);
        }
        for mut element in version.take_each("WhereClauseDef") {
            let (mut clause, id) = self.governed(&mut element);
            let oid = self.scope.fresh(&format!("COND.{id}"));
            let mut condition = Object::with_oid(&oid, element.place);
            condition.extend("rangeChecks", self.range_checks(&mut element, &id));
            object.extend("conditions", [condition]);
            clause.extend("conditions", [text(oid, element.place)]);
            object.extend("whereClauses", [self.scope.finish(clause, element)]);
        }
    }

    pub(super) fn comments(&mut self, version: &mut Element) -> Vec<UnslottedObject> {
        let comment = |mut element: Element| {
            let (mut comment, _) = self.header(&mut element);
            comment.extend("documents", self.documents(&mut element));
            (
                element.name.iri(),
                self.scope.finish(stating("Comment", comment), element),
            )
        };
        version
            .take_each("CommentDef")
            .into_iter()
            .map(comment)
            .collect()
    }

    /// Reads Analysis Results Metadata 1.0, and the earlier draft, which has other names for the
    /// same things.
    pub(super) fn displays(&mut self, version: &mut Element, object: &mut Object) {
        for mut element in version
            .drain("AnalysisResultDisplays", |all| {
                Some(all.take_each("ResultDisplay"))
            })
            .into_iter()
            .flatten()
        {
            let (mut display, _) = self.governed(&mut element);
            display.texts(
                &mut element,
                &[("name", "DisplayIdentifier"), ("label", "DisplayLabel")],
            );
            display.extend("location", self.documents(&mut element));
            // A Display has one analysis, so the links to all of them stay with the element.
            let mut results = Vec::new();
            for result in element
                .take_each("AnalysisResult")
                .into_iter()
                .chain(element.take_each("AnalysisResults"))
            {
                if let Some(id) = self.scope.id_of(&result) {
                    display.set(
                        "analysis",
                        results.is_empty().then(|| text(id, result.place)),
                    );
                    results.push((result.name.iri(), typed_link(id, "Analysis", result.place)));
                }
                object.extend("analyses", [self.analysis(result)]);
            }
            object.extend(
                "displays",
                [self.scope.finish_with(display, element, results)],
            );
        }
    }

    fn analysis(&mut self, mut element: Element) -> Value {
        let (mut analysis, id) = self.governed(&mut element);
        let pairs = [
            ("analysisReason", "AnalysisReason"),
            ("analysisReason", "Reason"),
            ("analysisPurpose", "AnalysisPurpose"),
            ("name", "ResultIdentifier"),
        ];
        analysis.texts(&mut element, &pairs);
        element.walk(&mut |part| {
            for (slot, name, kind) in [
                ("inputData", "ItemGroupOID", "ItemGroupDef"),
                ("applicableWhen", "WhereClauseOID", "WhereClauseDef"),
            ] {
                analysis.extend(
                    slot,
                    part.get(name)
                        .and_then(|oid| self.scope.find(oid, &[kind]))
                        .map(|target| link(&target.oid, part.place)),
                );
            }
        });
        analysis.extend(
            "expressions",
            self.expressions(&mut element, "ProgrammingCode", &id),
        );
        for name in ["Documentation", "ProgrammingCode"] {
            analysis.extend(
                "documents",
                element
                    .drain(name, |part| Some(self.documents_of_part(part)))
                    .concat(),
            );
        }
        self.scope.finish(analysis, element)
    }

    /// The model lists all of an analysis's documents together, so ProgrammingCode keeps a bare reference to each program document.
    fn documents_of_part(&mut self, part: &mut Element) -> Vec<Value> {
        let is_known = |reference: &&Element| {
            reference
                .get("leafID")
                .is_some_and(|id| self.leaves.contains_key(id))
        };
        let own = part
            .each("DocumentRef")
            .filter(|_| part.is("ProgrammingCode"))
            .filter(is_known);
        let bare = Vec::from_iter(own.map(|reference| Element {
            children: Vec::new(),
            ..reference.clone()
        }));
        let documents = self.documents(part);
        part.children.extend(bare);
        documents
    }

    pub(super) fn people(&self, administration: &mut Element) -> Vec<UnslottedObject> {
        let mut placed = Vec::new();
        for mut element in std::mem::take(&mut administration.children) {
            let Some(class) = class_of(&element, administration)
                .filter(|class| ["User", "Organization"].contains(class))
            else {
                administration.children.push(element);
                continue;
            };
            let (mut party, _) = self.header(&mut element);
            if class == "User" {
                party.texts(
                    &mut element,
                    &[
                        ("userType", "UserType"),
                        ("userName", "UserName"),
                        ("userName", "LoginName"),
                        ("fullName", "FullName"),
                    ],
                );
                party.references(&mut element, &[("organization", "OrganizationOID")]);
            } else {
                party.texts(
                    &mut element,
                    &[("type", "Type"), ("type", "LocationType"), ("role", "Role")],
                );
                party.references(
                    &mut element,
                    &[("partOfOrganization", "PartOfOrganizationOID")],
                );
            }
            placed.push((
                element.name.iri(),
                self.scope.finish(stating(class, party), element),
            ));
        }
        placed
    }
}

/// A name that ODM2 does not list becomes the label.
fn name_standard(standard: &mut Object, element: &mut Element, attribute: &str) {
    standard.term("name", element, attribute, terms::standard_name);
    standard.texts(element, &[("label", attribute)]);
}
