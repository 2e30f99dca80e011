//! Code lists, methods, conditions, comments, standards, documents, analyses, people, and the timing of events.

use rustc_hash::{FxHashMap, FxHashSet};

use super::object::{Object, in_order, link, reference, text, untyped};
use super::parts::Mapper;
use super::rest::Placed;
use super::scope::{class_of, iri};
use super::{attributes, terms};
use crate::rdf::tg;
use crate::syntax::{Element, Value, reserved};

impl Mapper {
    pub(super) fn leaves(&mut self, version: &mut Element, object: &mut Object) {
        let mut leaves = Vec::new();
        for group in version
            .children
            .iter_mut()
            .filter(|child| child.is("ItemGroupDef"))
        {
            leaves.extend(group.take_each("leaf"));
        }
        leaves.extend(version.take_each("leaf"));
        for mut leaf in leaves {
            let (mut document, id) = self.header(&mut leaf);
            let mut content = Object::new(leaf.place).with_text("leafID", id.as_str());
            content.texts(&mut leaf, &[("href", "href"), ("title", "title")]);
            document.members.extend(content.members.iter().cloned());
            self.leaves.insert(id, content);
            object.extend("resources", [self.scope.finish(document, leaf)]);
        }
    }

    pub(super) fn standards(&mut self, version: &mut Element, object: &mut Object) {
        for mut element in version.take_within("Standards", "Standard") {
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
        let mut dictionaries = FxHashSet::default();
        for mut element in version.take_each("CodeList") {
            let (mut list, id) = self.governed(&mut element);
            list.term("dataType", &mut element, "DataType", terms::data_type);
            list.attributes(&mut element, attributes::CODE_LIST);
            let mut items =
                element.take_where(|child| child.is("CodeListItem") || child.is("EnumeratedItem"));
            in_order(&mut items);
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
                let mut with_id = |wanted: String| {
                    let mut dictionary = Object::with_oid(&self.scope.fresh(&wanted), about.place);
                    dictionary.members.extend(about.members.clone());
                    Value::from(dictionary)
                };
                list.set("externalCodeList", with_id(format!("{id}.EXT")));
                if dictionaries.insert(crate::syntax::fingerprint(&about.clone().into())) {
                    object.extend("dictionaries", [with_id(format!("DICT.{id}"))]);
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
            let chosen =
                english_or_first(&decode.children).filter(|chosen| chosen.is("TranslatedText"))?;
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
            method.content("description", &mut element);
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

    pub(super) fn comments(&mut self, version: &mut Element) -> Vec<Placed> {
        let comment = |mut element: Element| {
            let (mut comment, _) = self.header(&mut element);
            comment.extend("documents", self.documents(&mut element));
            (
                iri(&element.name),
                self.scope
                    .finish(comment.with_text(reserved::TYPE, "Comment"), element),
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
        for mut element in version.take_within("AnalysisResultDisplays", "ResultDisplay") {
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
                    if results.is_empty() {
                        display.set("analysis", text(id, result.place));
                    }
                    let analysis = link(id, result.place).with_text(reserved::TYPE, "Analysis");
                    results.push((iri(&result.name), analysis.into()));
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
        for part in element.descendants() {
            for (slot, name, kind) in [
                ("inputData", "ItemGroupOID", "ItemGroupDef"),
                ("applicableWhen", "WhereClauseOID", "WhereClauseDef"),
            ] {
                analysis.extend(
                    slot,
                    self.scope
                        .target(part, name, kind)
                        .map(|oid| link(oid, part.place)),
                );
            }
        }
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
        let mut bare = Vec::new();
        for reference in part.each("DocumentRef") {
            let is_known = reference
                .get("leafID")
                .is_some_and(|id| self.leaves.contains_key(id));
            if is_known && part.is("ProgrammingCode") {
                bare.push(Element {
                    children: Vec::new(),
                    ..reference.clone()
                });
            }
        }
        let documents = self.documents(part);
        part.add(bare);
        documents
    }

    pub(super) fn people(&self, administration: &mut Element) -> Vec<Placed> {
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
                party.set("organization", reference(&mut element, "OrganizationOID"));
            } else {
                party.texts(
                    &mut element,
                    &[("type", "Type"), ("type", "LocationType"), ("role", "Role")],
                );
                party.set(
                    "partOfOrganization",
                    reference(&mut element, "PartOfOrganizationOID"),
                );
            }
            placed.push((
                iri(&element.name),
                self.scope
                    .finish(party.with_text(reserved::TYPE, class), element),
            ));
        }
        placed
    }
}

/// The translation that stands for all, where only one text has room.
pub(crate) fn english_or_first<'a>(
    translations: impl IntoIterator<Item = &'a Element>,
) -> Option<&'a Element> {
    let is_english = |text: &&Element| {
        text.get("lang")
            .is_some_and(|language| language.starts_with("en"))
    };
    translations
        .into_iter()
        .min_by_key(|text| !is_english(text))
}

/// A name that ODM2 does not list becomes the label.
fn name_standard(standard: &mut Object, element: &mut Element, attribute: &str) {
    standard.term("name", element, attribute, terms::standard_name);
    standard.texts(element, &[("label", attribute)]);
}

impl Mapper {
    /// A NominalOccurrence for each study event that a timing constraint places. The events and constraints stay
    /// as elements too, with the windows, for which ODM2 has dates only.
    pub(super) fn occurrences(&mut self, version: &Element) -> Vec<Placed> {
        let (mut stated, mut transitions) = (Vec::new(), FxHashMap::default());
        for element in version.descendants() {
            if element.name.local == "Transition" {
                transitions.extend(element.oid().map(|oid| (oid, element)));
            } else if element.name.local.ends_with("TimingConstraint") && element.name.is_standard {
                stated.push(element);
            }
        }
        let is_event = |oid: &&str| self.scope.find(oid, &["StudyEventDef"]).is_some();
        // For each event: its constraint, the constraint's value, and the event after which that places it.
        let mut constraints = FxHashMap::default();
        for element in stated {
            let transition = element
                .get("TransitionOID")
                .and_then(|oid| transitions.get(oid));
            let event = element
                .get("SuccessorOID")
                .or(element.get("StudyEventOID"))
                .or_else(|| transition?.get("TargetOID"));
            let after = element
                .get("PredecessorOID")
                .or_else(|| transition?.get("SourceOID"))
                .filter(is_event);
            let value = element
                .get("TimepointRelativeTarget")
                .or(element.get("TimepointTarget"));
            // An occurrence has one timing: the first.
            if let Some((event, value)) = event.filter(is_event).zip(value) {
                constraints.entry(event).or_insert((element, value, after));
            }
        }
        let anchors: FxHashSet<_> = constraints
            .values()
            .filter_map(|(.., after)| *after)
            .collect();

        let mut placed = Vec::new();
        for event in version.each("StudyEventDef") {
            let Some(oid) = event
                .oid()
                .filter(|oid| constraints.contains_key(oid) || anchors.contains(oid))
            else {
                continue;
            };
            let timing = match constraints.get(oid) {
                Some(&(constraint, value, after)) => {
                    let (kind, value) = match value.strip_prefix('-') {
                        _ if constraint.is("AbsoluteTimingConstraint") => ("Fixed", value),
                        Some(before) => ("Before", before),
                        None => ("After", value),
                    };
                    self.timing(oid, constraint.oid(), constraint, kind, value)
                        .with_text("relativeTo", after)
                }
                // An event that has no constraint, but that other events are timed from, is day zero.
                None => self.timing(oid, None, event, "Fixed", "P0D"),
            };
            let occurrence = Object::with_oid(oid, event.place)
                .with_text(reserved::TYPE, "NominalOccurrence")
                .with_text("name", event.get("Name"))
                .with_text("event", oid)
                .with("timing", Value::from(timing));
            placed.push((tg::OCCURRENCE.as_str().into(), occurrence.into()));
        }
        placed
    }

    /// `own_oid` is that of the event's constraint, and `element` is that constraint or else the event.
    fn timing(
        &mut self,
        event: &str,
        own_oid: Option<&str>,
        element: &Element,
        kind: &str,
        value: &str,
    ) -> Object {
        let oid = own_oid.map_or_else(
            || self.scope.fresh(&format!("{event}.TIMING")),
            str::to_owned,
        );
        Object::with_oid(&oid, element.place)
            .with_text("name", element.get("Name"))
            .with_text("type", kind)
            .with_text("value", value)
            .with("isNominal", untyped("true", element.place))
    }
}
