//! The outer elements ODM, Study and MetaDataVersion, and the check of the whole file against the schema.

use std::collections::VecDeque;

use compact_str::CompactString;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Writer, listed};
use crate::base::{Identifiers, Result};
use crate::enrich::odm::items::single_uses;
use crate::export::projections::account::Account;
use crate::export::projections::census::Written;
use crate::model::Node;
use crate::rdf::tg;
use crate::read::odm::attributes;
use crate::syntax::xml::{DECLARATION, DEFINE_NAMESPACES};
use crate::syntax::{Element, PlaceId, RunKind};
use crate::xsd::XmlSchema;

const STYLESHEET: &str = r#"xml-stylesheet type="text/xsl" href="define2-1.xsl""#;
/// The time of writing would make the bytes differ from run to run.
const NO_TIME: &str = "1970-01-01T00:00:00";

/// The ODM element, or the reason why there is none.
pub(crate) fn root(
    document: Node<'_>,
    schema: &'static XmlSchema,
    account: &mut Account,
) -> Result<Element, &'static str> {
    let mut versions = Vec::from_iter(document.ours(tg::ROOT));
    versions.retain(|version| version.is_a("MetaDataVersion"));
    let version = *versions
        .last()
        .ok_or("it is not a data definition with a MetaDataVersion")?;
    if versions.len() > 1 {
        account.note_on(
            "Define-XML has one MetaDataVersion, so only the last is written",
            &version.called(),
        );
    }
    let mut writer = Writer {
        account,
        schema,
        version,
        single_uses: single_uses(document),
        definitions: Vec::new(),
        waiting: VecDeque::new(),
        list_of: FxHashMap::default(),
        leaves: IndexMap::new(),
        leaf_ids: FxHashMap::default(),
        clause_oids: FxHashMap::default(),
        oids: FxHashMap::default(),
        taken: Identifiers::default(),
    };
    let mut root = writer.file(document);
    root.walk(&mut |tag| {
        let order = schema.children_of(tag);
        tag.children
            .sort_by_cached_key(|child| order.clone().position(|name| name == child.name.written));
    });
    // The texts in several languages are objects of their own in ODM2.
    for text in document
        .study_nodes()
        .filter(|node| node.is_a("TranslatedText") || node.is_a("Translation"))
    {
        account.carry(text).mark_read("language");
    }
    Ok(root)
}

/// The text of the file, with a note for each kind of thing that the schema rejects. `written` gets each value.
pub(crate) fn text(
    mut root: Element,
    schema: &XmlSchema,
    written: &mut Written,
    account: &mut Account,
) -> Result<String> {
    let is_forbidden = |c: char| c < ' ' && !"\t\n\r".contains(c) || "\u{fffe}\u{ffff}".contains(c);
    let mut write = |value: &mut CompactString| {
        if value.contains(is_forbidden) {
            *value = value.replace(is_forbidden, " ").into();
            account.note_on(
                "XML cannot hold control characters, so each is written as a space",
                value,
            );
        }
        written.add(value);
    };
    // The OID at each place, or else the last OID before that place.
    let mut owners = vec![CompactString::default()];
    root.walk(&mut |tag| {
        tag.attributes
            .retain(|attribute| !attribute.name.written.is_empty());
        tag.place = PlaceId(owners.len() as u32);
        for (attribute, place) in tag.attributes.iter_mut().zip(tag.place.0 + 1..) {
            attribute.place = PlaceId(place);
            write(&mut attribute.value);
        }
        for run in &mut tag.runs {
            write(&mut run.text);
        }
        let owner = tag.value("OID").unwrap_or(&owners[owners.len() - 1]).into();
        owners.resize(owners.len() + 1 + tag.attributes.len(), owner);
    });
    for fault in schema.check(&root, &|_| false) {
        let (what, subject) = match (fault.misfit, fault.quotation) {
            (Some(what), _) => (format!("the {what}"), fault.value.unwrap_or_default()),
            (_, Some((start, quotation))) => (format!("that {start}"), quotation),
            _ => (
                format!("that {}", fault.diagnostic.message),
                owners[fault.place.0 as usize].to_string(),
            ),
        };
        account.note_on(&format!("the schema rejects {what}"), &subject);
    }
    let mut document = Element::default();
    document.push_run(RunKind::Instruction, STYLESHEET);
    Ok(format!(
        "{DECLARATION}{}\n",
        document.with_children([root]).indented()?
    ))
}

impl<'a> Writer<'a, '_> {
    fn file(&mut self, document: Node<'a>) -> Element {
        let (version, mut root) = (self.version, Element::new("ODM"));
        let definitions = self.metadata_version();
        let has_analyses = definitions.child("AnalysisResultDisplays").is_some();
        for (prefix, namespace) in DEFINE_NAMESPACES {
            if prefix != "xml" && (prefix != "arm" || has_analyses) {
                root.namespaces
                    .push((prefix.to_owned(), namespace.to_owned()));
            }
        }
        root.set("ODMVersion", Some("1.3.2"));
        self.attributes(&mut root, version, attributes::ODM);
        let mut root = self.with_rest(root, document);
        self.account.carry_all(document.first("xml"));
        for study in document.at("xml/Study") {
            if study
                .first("OID")
                .is_none_or(|oid| Some(oid.as_str()) == version.text("studyOID"))
            {
                self.account.carry(study);
            }
        }
        let mut study = Element::new("Study").with("OID", version.text("studyOID"));
        self.require_as(
            &mut study,
            "OID",
            definitions.value("OID").unwrap_or_default(),
            "the OID of the MetaDataVersion",
        );
        let oid = study.value("OID").unwrap_or_default().to_owned();
        self.require_as(
            &mut root,
            "FileOID",
            &format!("DEF.{oid}"),
            "the study's OID with the prefix DEF",
        );
        self.require(&mut root, "FileType", "Snapshot");
        self.require(&mut root, "CreationDateTime", NO_TIME);
        self.require(&mut root, "def:Context", "Other");
        let mut names = Element::new("GlobalVariables");
        for (name, slot) in [
            ("StudyName", "studyName"),
            ("StudyDescription", "studyDescription"),
            ("ProtocolName", "protocolName"),
        ] {
            let text = version.text(slot).unwrap_or_else(|| {
                self.made_up(&names, name, "the study's name or OID");
                version.text("studyName").unwrap_or(&oid)
            });
            names.children.push(Element::new(name).with_text(text));
        }
        root.with_children([study.with_children([names, definitions])])
    }

    fn metadata_version(&mut self) -> Element {
        let version = self.version;
        let mut tag = self
            .definition("MetaDataVersion", version)
            .with("Description", version.text("description"));
        self.set_allowed(
            &mut tag,
            "def:DefineVersion",
            &[version.text("defineVersion"), Some("2.1.0")],
        );
        self.documents_of_version(&mut tag);
        for standard in listed(version, "standards") {
            self.reference(standard);
        }
        self.groups();
        for slot in ["items", "whereClauses", "codeLists", "methods", "comments"] {
            for node in listed(version, slot) {
                self.reference(node);
            }
        }
        for comment in version
            .at("xml")
            .into_iter()
            .flat_map(|rest| listed(rest, "CommentDef"))
        {
            self.reference(comment);
        }
        let displays = self.displays();
        let mut tag = self.with_rest(tag, version).with_children(displays);
        while let Some(node) = self.waiting.pop_front() {
            let definition = if node.is_a("Item") {
                self.item_def(node)
            } else if node.is_a("ItemGroup") {
                self.group(node)
            } else if node.is_a("CodeList") {
                self.code_list(node)
            } else if node.is_a("Method") {
                self.method(node)
            } else if node.is_a("Comment") {
                self.comment(node)
            } else if node.is_a("Standard") {
                tag.reach("def:Standards", tag.place)
                    .add([self.standard(node)]);
                continue;
            } else {
                self.where_clauses(&[node]);
                continue;
            };
            self.definitions.push(definition);
        }
        self.move_leaves_to_datasets();
        tag.with_children(std::mem::take(&mut self.definitions))
            .with_children(std::mem::take(&mut self.leaves).into_values())
    }

    fn standard(&mut self, node: Node<'a>) -> Element {
        let oid = self.oid(node);
        self.account.carry(node);
        let mut tag = Element::new("def:Standard")
            .with("OID", Some(oid))
            .with("Name", node.text("name").or_else(|| node.text("label")));
        let status = match node.text("status") {
            Some("FINAL") => Some("Final"),
            Some("DRAFT") => Some("Draft"),
            other => other,
        };
        tag.set("Type", node.text("type"));
        tag.set("PublishingSet", node.text("publishingSet"));
        tag.set("Version", node.text("version"));
        let mut tag = self.with_rest(tag.with("Status", status), node);
        let kind = if tag.value("Name") == Some("CDISC/NCI") {
            "CT"
        } else {
            "IG"
        };
        self.require(&mut tag, "Type", kind);
        self.require(&mut tag, "Status", "Final");
        tag
    }
}
