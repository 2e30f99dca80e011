//! The facts in which USDM and ODM2 differ, beyond what their models say.

use oxrdf::NamedNodeRef;

use super::{Class, RELEASES, Release, Schema, Slot, odm, usdm};

pub(crate) static STANDARDS: [&Standard; 2] = [&usdm::STANDARD, &odm::STANDARD];

/// What the releases of one standard have in common.
pub(crate) struct Standard {
    pub(crate) prefix: &'static str,
    pub(crate) dialect: &'static Dialect,
    pub(crate) kind: StudyKind,
    /// The named query that shows a newcomer most.
    pub(crate) first_query: &'static str,
    /// What people call some of its classes, each with the class.
    pub(crate) everyday_names: &'static [(&'static str, &'static str)],
    /// The paths from the root object to the texts of which one starts the default name.
    pub(crate) trial_names: &'static [&'static str],
    /// The properties that annotations give to the study's own nodes.
    pub(crate) annotated: &'static [NamedNodeRef<'static>],
    /// The attributes that hold an object in one release and a literal in another.
    pub(crate) mixed_attributes: &'static [&'static str],
    pub(crate) rule_ids: RuleIds,
    /// The kinds of finding that its models cannot have.
    pub(crate) lacks_findings: &'static [&'static str],
    pub(crate) codes: Codes,
    pub(crate) people: People,
}

/// What a study describes.
#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum StudyKind {
    Protocol,
    DataDefinition,
}

/// The ids that the standard's own rules have for faults of structure.
pub(crate) struct RuleIds {
    /// Each id, with the kinds of finding that it covers.
    pub(crate) by_kind: &'static [(&'static str, &'static [&'static str])],
    /// The id for a required list that is empty.
    pub(crate) empty_list: Option<&'static str>,
    /// References that have a rule of their own: its id, the class and the attribute.
    pub(crate) references: &'static [(&'static str, &'static str, &'static str)],
}

/// The kind of a fault against one of the standards' written rules.
pub(crate) const RULE_KIND: &str = "rule";

impl PartialEq for Standard {
    fn eq(&self, other: &Self) -> bool {
        self.prefix == other.prefix
    }
}

impl Standard {
    /// The standard whose conventions a model follows. A model of neither follows those of ODM2,
    /// which are LinkML's.
    pub(crate) fn of(schema: &Schema) -> &'static Self {
        let follows =
            |standard: &&Self| standard.dialect.document_class == schema.dialect.document_class;
        STANDARDS
            .into_iter()
            .find(follows)
            .unwrap_or(&odm::STANDARD)
    }

    /// The standard in whose namespace an IRI is.
    pub(crate) fn of_term(iri: &str) -> Option<&'static Self> {
        STANDARDS
            .into_iter()
            .find(|standard| iri.starts_with(standard.dialect.namespace))
    }

    /// The standard that has one of these namespaces.
    pub(super) fn among(namespaces: &[String]) -> Option<&'static Self> {
        STANDARDS
            .into_iter()
            .find(|standard| namespaces.contains(&standard.dialect.namespace.to_owned()))
    }

    /// The prefix that someone means by another name for it, such as `odm2`.
    pub(crate) fn prefix_for(name: &str) -> Option<&'static str> {
        name.eq_ignore_ascii_case("odm2")
            .then_some(odm::STANDARD.prefix)
    }

    /// Its releases, the newest first.
    pub(crate) fn releases(&self) -> impl DoubleEndedIterator<Item = &'static Release> {
        RELEASES
            .iter()
            .filter(move |release| release.standard == self)
    }
}

/// The id that a fault of this kind is reported under in a study of this model: the standard's, or else
/// the kind itself.
pub(crate) fn rule_id(
    schema: &Schema,
    kind: &'static str,
    place: Option<(&Class, &Slot)>,
) -> &'static str {
    let ids = &Standard::of(schema).rule_ids;
    let of_place = match (kind, place) {
        ("required", Some((_, slot))) if slot.multivalued => ids.empty_list,
        ("dangling-reference" | "wrong-class-reference", Some((class, slot))) => {
            let mut rules = ids.references.iter();
            rules
                .find(|(_, owner, name)| class.name == *owner && slot.name == *name)
                .map(|(id, ..)| *id)
        }
        _ => None,
    };
    let of_kind = ids.by_kind.iter().find(|(_, kinds)| kinds.contains(&kind));
    of_place.or(of_kind.map(|(id, _)| *id)).unwrap_or(kind)
}

/// How a standard writes coded values.
pub(crate) struct Codes {
    /// The path from a coded thing to its code, and the property with its name.
    pub(crate) code: &'static [NamedNodeRef<'static>],
    pub(crate) name: NamedNodeRef<'static>,
    /// The slots through which an alias, a quantity or a range holds its codes.
    pub(crate) holders: &'static [&'static str],
}

/// How a standard describes a member of staff.
pub(crate) struct People {
    pub(crate) class: NamedNodeRef<'static>,
    /// The attributes and the XML elements that hold a person's id, name or role. All else is private.
    pub(crate) public: &'static [&'static str],
    /// The attribute of a person's id, if producers make that id of a login or an e-mail address.
    pub(crate) revealing_id: Option<NamedNodeRef<'static>>,
    pub(crate) login: Option<NamedNodeRef<'static>>,
}

// How a family of models is written as JSON: conventions of the standard that LinkML cannot state.

#[derive(Debug)]
pub(crate) struct Dialect {
    /// The key with which an object names its own class.
    pub(crate) class_key: &'static str,
    /// Every object must name its class.
    pub(crate) states_classes: bool,
    /// The standard fixes what is a list, an object or a reference, so that another form is a
    /// violation.
    pub(crate) fixes_forms: bool,
    /// An object may be written once only, even with equal content.
    pub(crate) forbids_repeats: bool,
    /// The key under which a file wraps its root, and the text that may stand beside it.
    pub(crate) root_key: &'static str,
    pub(crate) envelope_keys: &'static [&'static str],
    /// The namespace of the envelope's keys.
    pub(crate) namespace: &'static str,
    pub(crate) document_class: NamedNodeRef<'static>,
    /// Ids need be unique only within one object of this class.
    pub(crate) scope_class: &'static str,
    /// The key that tells apart two scopes with one id, as two studies may each have a version `1`.
    pub(crate) scope_qualifier: Option<&'static str>,

    /// The class whose `code` and `codeSystem` can name an NCIt concept.
    pub(crate) code_class: &'static str,
    /// List slots that producers also write as one value.
    pub(crate) one_or_many: &'static [&'static str],
    /// Reference slots that producers also fill with names, each with the slot that holds the named
    /// objects.
    pub(crate) by_name: &'static [(&'static str, &'static str)],
    /// Required slots that come from the file and study around a scope, which an XML fragment does
    /// not have.
    pub(crate) file_slots: &'static [&'static str],
    /// The reference slot that may reach into another scope. On a scope itself, it includes that
    /// scope's objects.
    pub(crate) derivation_slot: Option<&'static str>,
}
